#include "report/markup.h"

#include "base/memory.h"
#include "base/printable.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Writes the next character and returns what follows it. */
static const char *escape_next(FILE *out, const char *text)
{
    size_t length = ss_printable_length(text);
    if (strchr("&<>\"'", *text))
        fprintf(out, "&#%d;", *text);
    else if (length || *text == '\n' || *text == '\t')
        fwrite(text, 1, SS_MAX(1, length), out);
    else
        fputs("\uFFFD", out);
    return text + SS_MAX(1, length);
}

void ss_escape(FILE *out, const char *text)
{
    while (*text)
        text = escape_next(out, text);
}

void ss_png_address(FILE *out, const unsigned char *png, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    fputs("data:image/png;base64,", out);
    for (size_t first = 0; first < size; first += 3) {
        size_t count = SS_MIN(size - first, 3);
        uint32_t bits = 0;
        for (size_t i = 0; i < count; i++)
            bits |= (uint32_t)png[first + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            putc_unlocked(i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=', out);
    }
}

/* Of the character that starts with this byte, in a wide sans-serif font. */
static double advance(unsigned char byte)
{
    if ((byte & 0xc0) == 0x80)
        return 0;
    double ems = byte >= 0xe3 || strchr("MWmw@%", byte) ? 1
                 : strchr(" .,:;'()fijlrtI-", byte)     ? 0.37
                 : byte >= 'A' && byte <= 'Z'           ? 0.72
                                                        : 0.63;
    return ems * SS_FONT_SIZE;
}

double ss_text_width(const char *text)
{
    double width = 0;
    for (; *text; text++)
        width += advance((unsigned char)*text);
    return width;
}

void ss_svg_text(FILE *svg, double x, double y, struct ss_lettering lettering, const char *text)
{
    static const char *const anchors[] = {"start", "middle", "end"};
    fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\" fill=\"%s\"", x,
            y + 0.35 * SS_FONT_SIZE, anchors[lettering.anchor],
            lettering.colour ? lettering.colour : SS_INK);
    if (lettering.angle != 0)
        fprintf(svg, " transform=\"rotate(%g %.1f %.1f)\"", -lettering.angle, x, y);
    fputc('>', svg);
    bool fits = lettering.room == 0 || ss_text_width(text) <= lettering.room;
    for (double used = SS_FONT_SIZE; *text && (fits || used < lettering.room);) {
        used += advance((unsigned char)*text);
        text = escape_next(svg, text);
    }
    fprintf(svg, "%s</text>\n", *text ? "\u2026" : "");
}

void ss_svg_line(FILE *svg, double x1, double y1, double x2, double y2, const char *colour)
{
    fprintf(svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", x1, y1, x2, y2, colour);
}

static void print_place(FILE *svg, struct ss_box box)
{
    fprintf(svg, "x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"", box.left, box.top,
            box.width, box.height);
}

void ss_svg_box(FILE *svg, struct ss_box box, const char *fill, const char *outline)
{
    fputs("<rect ", svg);
    print_place(svg, box);
    fprintf(svg, " fill=\"%s\" stroke=\"%s\"/>\n", fill, outline);
}

void ss_svg_hexagon(FILE *svg, struct ss_box box, const char *fill, const char *outline)
{
    double across = box.width / 2, down = box.height / 4;
    fprintf(svg, "<path d=\"M%.2f %.2fl%.2f %.2fv%.2fl%.2f %.2fl%.2f %.2fv%.2fz\"",
            box.left + across, box.top, across, down, 2 * down, -across, down, -across, -down,
            -2 * down);
    fprintf(svg, " fill=\"%s\" stroke=\"%s\"/>\n", fill, outline);
}

void ss_svg_picture(FILE *svg, struct ss_box box, struct ss_bitmap bitmap, struct ss_error *error)
{
    size_t size;
    unsigned char *png = ss_png_encode(bitmap, &size, error);
    if (!png)
        return;
    fputs("<image ", svg);
    print_place(svg, box);
    /* Only when enlarging: sharp pixels would alias a picture that is shrunk. */
    if (box.width >= 2.0 * (double)bitmap.width || box.height >= 2.0 * (double)bitmap.height)
        fputs(" image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\"", svg);
    fputs(" preserveAspectRatio=\"none\" xlink:href=\"", svg);
    ss_png_address(svg, png, size);
    fputs("\"/>\n", svg);
    free(png);
}

const char *ss_colour(size_t index)
{
    /* Okabe and Ito's, with a darker yellow; then a violet and a grey. */
    static const char *const colours[SS_COLOURS] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                    "#e69f00", "#56b4e9", "#a89c00", SS_INK,
                                                    "#7048b0", "#8c8c8c"};
    return colours[index % SS_COLOURS];
}

void ss_shade(double share, float rgb[3])
{
    static const float stops[][3] = {{0.99F, 0.99F, 0.96F},
                                     {0.70F, 0.88F, 0.76F},
                                     {0.27F, 0.68F, 0.75F},
                                     {0.14F, 0.38F, 0.66F},
                                     {0.05F, 0.11F, 0.33F}};
    const size_t last = SS_COUNT(stops) - 1;
    double position = fmin(fmax(share, 0), 1) * (double)last;
    size_t below = SS_MIN((size_t)position, last - 1);
    for (size_t i = 0; i < 3; i++)
        rgb[i] = stops[below][i] +
                 (float)(position - (double)below) * (stops[below + 1][i] - stops[below][i]);
}
