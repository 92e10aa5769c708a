/* One self-contained HTML page, with no script. Each figure is also written as a file of its own:
 * for PAGE.html, into the folder PAGE-figures.
 *
 * The first failure sticks, and the commit reports it. All text is escaped on its way in. */
#pragma once

#include "report/markup.h"

struct ss_page;

/* A figure fills half the page's width, or all of it. */
enum { SS_NARROW = 470, SS_WIDE = 964 };

struct ss_page *ss_page_create(const char *path, const char *title, struct ss_error *error);

/* Frees the page. Unless this succeeds, an earlier page stays. */
bool ss_page_commit(struct ss_page *page, struct ss_error *error);

/* For calls that can fail while a figure is drawn. Filling it in fails the page. */
struct ss_error *ss_page_error(struct ss_page *page);

/* NULL until a figure has been written. */
const char *ss_page_figure_folder(const struct ss_page *page);

/* A heading appears with the first thing that follows it, so an empty section leaves no trace.
 * The text must last until then. */
void ss_page_heading(struct ss_page *page, const char *text);

void ss_page_paragraph(struct ss_page *page, const char *text);

/* Says that only so many of `what` are shown, unless that is all of them. */
void ss_page_shortfall(struct ss_page *page, size_t shown, size_t count, const char *what);

/* Text with its own line breaks. */
void ss_page_listing(struct ss_page *page, const char *text);

/* A table is a run of rows, which ends at whatever else comes next. Under headings, a cell
 * breaks only at its own line ends. */
enum ss_row_kind { SS_HEADINGS, SS_CELLS };
void ss_page_row(struct ss_page *page, enum ss_row_kind kind, const char *const *cells,
                 size_t count);

struct ss_caption {
    const char *name; /* of the file, without its extension; made safe and unique */
    const char *title;
    const char *text; /* may be NULL */
};

/* Draw SVG elements on the stream, then add them to the page as a figure. */
FILE *ss_page_canvas(struct ss_page *page);
void ss_page_figure(struct ss_page *page, struct ss_caption caption, double width, double height);

/* A figure that is a PNG picture. */
void ss_page_picture(struct ss_page *page, struct ss_caption caption, struct ss_bitmap bitmap);
