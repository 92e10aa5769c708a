/* Quotes and comments within a value. An item of a value may stand in "double", 'single' or
 * typographic quotes, inside which a doubled closing quote stands for itself. */
#pragma once

#include "config/document.h"

/* Where a trailing comment starts: at a ; or # that follows a blank or a closing quote, outside
 * quotes. Otherwise the end of the text. */
const char *ss_comment_start(const char *value);

/* An owned copy of `item` without its quotes, if it has any. */
char *ss_unquoted(struct ss_config *config, const char *item, struct ss_error *error);

/* `text` in a form that reads back as one item, whatever it holds. */
const char *ss_quoted(struct ss_config *config, const char *text, struct ss_error *error);

/* The end of the quoted item at `text`, past its closing quote; NULL if it is not quoted. */
const char *ss_quote_end(const char *text);
