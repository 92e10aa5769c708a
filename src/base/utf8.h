#pragma once

#include <stddef.h>
#include <stdint.h>

/* The bytes in the character at `text`, or 0 if it is not a valid one (RFC 3629). It reads no
 * further than `available` bytes, at least 1, or than a zero byte. */
size_t ss_utf8_character(const char *text, size_t available, uint32_t *code);
