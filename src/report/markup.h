/* Text, pictures and colours in HTML and SVG. Lengths are CSS pixels, with y running down. */
#pragma once

#include "store/png.h"

#include <stdio.h>

#define SS_INK "#1a1a1a"
#define SS_FAINT "#e6e6e6"

enum { SS_FONT_SIZE = 12 };

/* Any bytes as the text of an element or a quoted attribute. */
void ss_escape(FILE *out, const char *text);

/* "data:image/png;base64,..." */
void ss_png_address(FILE *out, const unsigned char *png, size_t size);

struct ss_box {
    double left, top, width, height;
};

enum ss_anchor { SS_START, SS_MIDDLE, SS_END };

struct ss_lettering {
    enum ss_anchor anchor;
    double angle;       /* degrees, anticlockwise */
    double room;        /* longer text ends in an ellipsis; 0 for no limit */
    const char *colour; /* NULL for ink */
};

/* Escapes the text, and centres it vertically on y. */
void ss_svg_text(FILE *svg, double x, double y, struct ss_lettering lettering, const char *text);

/* An estimate, since the reader's machine chooses the font. */
double ss_text_width(const char *text);

void ss_svg_line(FILE *svg, double x1, double y1, double x2, double y2, const char *colour);

/* Either colour may be "none". */
void ss_svg_box(FILE *svg, struct ss_box box, const char *fill, const char *outline);

/* With corners at the top and bottom of the box, and upright sides along half of its height. */
void ss_svg_hexagon(FILE *svg, struct ss_box box, const char *fill, const char *outline);

/* Stretches the picture over the box, with sharp pixels. */
void ss_svg_picture(FILE *svg, struct ss_box box, struct ss_bitmap bitmap, struct ss_error *error);

/* Colours for categories, which readers with a colour vision deficiency can tell apart up to the
 * eighth. They come round again after SS_COLOURS. */
enum { SS_COLOURS = 10, SS_BLACK = 7, SS_GREY = 9 };
const char *ss_colour(size_t index);

/* The colour for a quantity, from pale at 0 to dark at 1, which also prints well in grey. */
void ss_shade(double share, float rgb[3]);
