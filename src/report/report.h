/* The page that shows a result file. */
#pragma once

#include "report/page.h"

/* Adds all that the result has to show. A failure sticks to the page. */
void ss_report(struct ss_page *page, const char *result);
