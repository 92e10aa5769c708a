#include "report/page.h"

#include "base/atomic_file.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/phrase.h"
#include "base/printable.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define FONTS "Helvetica, Arial, sans-serif"

static const char STYLE[] =
    "body{font:15px/1.45 " FONTS ";color:" SS_INK ";background:#fff;max-width:964px;"
    "margin:2.5em auto;padding:0 1em;overflow-wrap:anywhere}\n"
    "h1{font-size:1.7em;margin:0 0 .3em}\n"
    "h2{font-size:1.2em;margin:1.8em 0 .8em;padding-bottom:.2em;border-bottom:1px solid #ccc}\n"
    ".figures{display:flex;flex-wrap:wrap;gap:24px;margin:1em 0}\n"
    "figure{margin:0;max-width:100%;break-inside:avoid}\n"
    "figure>svg,figure>img{display:block;max-width:100%;height:auto}\n"
    "figcaption{font-size:13px;margin-top:.5em;color:#444}\n"
    "figcaption code{display:inline-block;color:#666;font-size:11px}\n"
    ".table{overflow-x:auto;margin:1em 0}\n"
    "table{border-collapse:collapse;border:solid " SS_INK ";border-width:1.5px 0;font-size:14px;"
    "font-variant-numeric:tabular-nums;overflow-wrap:break-word}\n"
    "th{border-bottom:1px solid " SS_INK "}\n"
    "th,td{padding:.2em 1.2em .2em .3em;text-align:left;vertical-align:top}\n"
    ".headings~tr>td{white-space:pre}\n"
    "pre{font-size:12px;background:#f6f6f6;padding:1em;white-space:pre-wrap;columns:22em}\n";

enum run { NOTHING, TABLE, FIGURES };

struct file_name {
    char text[128];
};

struct ss_page {
    struct ss_atomic_file *file;
    FILE *html, *canvas;
    char *drawing; /* what is on the canvas */
    size_t drawing_size;
    char *folder;
    struct file_name *figures;
    size_t figure_count, figure_capacity;
    const char *heading; /* not yet shown */
    enum run run;
    struct ss_error error;
};

static void write_element(FILE *html, const char *tag, const char *text)
{
    fprintf(html, "<%s>", tag);
    ss_escape(html, text);
    fprintf(html, "</%s>\n", tag);
}

static void free_page(struct ss_page *page)
{
    ss_atomic_file_discard(page->file);
    if (page->canvas)
        fclose(page->canvas);
    free(page->drawing);
    free(page->folder);
    free(page->figures);
    free(page);
}

struct ss_page *ss_page_create(const char *path, const char *title, struct ss_error *error)
{
    struct ss_page *page;
    if (!SS_NEW(page, 1, error))
        return NULL;
    page->canvas = open_memstream(&page->drawing, &page->drawing_size);
    if (!(page->canvas || ss_fail(error, "out of memory")) ||
        !(page->folder = ss_format(error, "%.*s-figures", ss_stem_length(path), path)) ||
        !(page->file = ss_atomic_file_create(path, error))) {
        free_page(page);
        return NULL;
    }
    page->html = ss_atomic_file_stream(page->file);
    fputs("<!DOCTYPE html>\n<html lang=\"en-GB\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
          page->html);
    write_element(page->html, "title", title);
    fprintf(page->html, "<style>\n%s</style>\n</head>\n<body>\n", STYLE);
    write_element(page->html, "h1", title);
    return page;
}

/* Closes the table or the run of figures that is open, unless more of the same follows. */
static void go_on_with(struct ss_page *page, enum run run)
{
    static const char *const openings[] = {"", "<div class=\"table\"><table>\n",
                                           "<div class=\"figures\">\n"};
    static const char *const closings[] = {"", "</table></div>\n", "</div>\n"};
    if (run == page->run && !page->heading)
        return;
    fputs(closings[page->run], page->html);
    if (page->heading)
        write_element(page->html, "h2", page->heading);
    fputs(openings[run], page->html);
    page->heading = NULL;
    page->run = run;
}

bool ss_page_commit(struct ss_page *page, struct ss_error *error)
{
    page->heading = NULL;
    go_on_with(page, NOTHING);
    fputs("</body>\n</html>\n", page->html);
    bool ok = page->error.status == SS_OK;
    if (ok) {
        ok = ss_atomic_file_commit(page->file, error);
        page->file = NULL;
    } else {
        *error = page->error;
    }
    free_page(page);
    return ok;
}

struct ss_error *ss_page_error(struct ss_page *page)
{
    return &page->error;
}

const char *ss_page_figure_folder(const struct ss_page *page)
{
    return page->figure_count ? page->folder : NULL;
}

void ss_page_heading(struct ss_page *page, const char *text)
{
    page->heading = text;
}

void ss_page_paragraph(struct ss_page *page, const char *text)
{
    go_on_with(page, NOTHING);
    write_element(page->html, "p", text);
}

void ss_page_shortfall(struct ss_page *page, size_t shown, size_t count, const char *what)
{
    if (shown < count)
        ss_page_paragraph(
            page, SS_PHRASE("Only the first %zu of the %zu %s are shown.", shown, count, what));
}

void ss_page_listing(struct ss_page *page, const char *text)
{
    go_on_with(page, NOTHING);
    write_element(page->html, "pre", text);
}

void ss_page_row(struct ss_page *page, enum ss_row_kind kind, const char *const *cells,
                 size_t count)
{
    if (kind == SS_HEADINGS)
        go_on_with(page, NOTHING);
    go_on_with(page, TABLE);
    fputs(kind == SS_HEADINGS ? "<tr class=\"headings\">\n" : "<tr>\n", page->html);
    for (size_t i = 0; i < count; i++)
        write_element(page->html, kind == SS_HEADINGS ? "th" : "td", cells[i]);
    fputs("</tr>\n", page->html);
}

static struct file_name name_file(const struct ss_page *page, const char *wish,
                                  const char *extension)
{
    struct file_name name;
    size_t length = 0;
    for (size_t size; *wish && length < 96; wish += SS_MAX(size, 1)) {
        size = ss_printable_length(wish);
        if (size > 1 || isalnum((unsigned char)*wish) || *wish == '_') {
            memcpy(name.text + length, wish, size);
            length += size;
        } else if (length > 0 && name.text[length - 1] != '-') {
            name.text[length++] = '-';
        }
    }
    length -= length > 0 && name.text[length - 1] == '-';
    snprintf(name.text + length, sizeof name.text - length, ".%s", extension);
    for (size_t i = 0; i < page->figure_count; i++)
        if (strcasecmp(page->figures[i].text, name.text) == 0)
            snprintf(name.text + length, sizeof name.text - length, ".%zu.%s",
                     page->figure_count + 1, extension);
    return name;
}

/* Opens a figure on the page, and its file. NULL once the page has failed. */
static struct ss_atomic_file *begin_figure(struct ss_page *page, struct ss_caption caption,
                                           const char *extension, double width)
{
    struct ss_error *error = &page->error;
    if (error->status != SS_OK ||
        !SS_RESERVE(page->figures, page->figure_capacity, page->figure_count + 1, error))
        return NULL;
    if (mkdir(page->folder, 0777) != 0 && errno != EEXIST) {
        ss_error_set(error, SS_FAILED, "%s: %s", page->folder, strerror(errno));
        return NULL;
    }
    struct file_name name = name_file(page, caption.name, extension);
    page->figures[page->figure_count++] = name;
    char *path = ss_format(error, "%s/%s", page->folder, name.text);
    struct ss_atomic_file *file = path ? ss_atomic_file_create(path, error) : NULL;
    free(path);
    go_on_with(page, FIGURES);
    fprintf(page->html, "<figure style=\"width:%dpx\">\n", width > SS_NARROW ? SS_WIDE : SS_NARROW);
    return file;
}

static void end_figure(struct ss_page *page, struct ss_caption caption, struct ss_atomic_file *file)
{
    ss_atomic_file_commit(file, &page->error);
    fprintf(page->html, "<figcaption><b>Figure %zu. ", page->figure_count);
    ss_escape(page->html, caption.title);
    fputs(".</b> ", page->html);
    ss_escape(page->html, caption.text ? caption.text : "");
    fputc(' ', page->html);
    write_element(page->html, "code", page->figures[page->figure_count - 1].text);
    fputs("</figcaption>\n</figure>\n", page->html);
}

FILE *ss_page_canvas(struct ss_page *page)
{
    rewind(page->canvas);
    return page->canvas;
}

static void write_svg(FILE *out, const struct ss_page *page, const char *attributes,
                      const char *title, double width, double height)
{
    fprintf(out,
            "<svg %s width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" "
            "font-family=\"" FONTS "\" font-size=\"%d\">\n",
            attributes, width, height, width, height, SS_FONT_SIZE);
    write_element(out, "title", title);
    fputs("<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n", out);
    fwrite(page->drawing, 1, page->drawing_size, out);
    fputs("</svg>\n", out);
}

void ss_page_figure(struct ss_page *page, struct ss_caption caption, double width, double height)
{
    if (fflush(page->canvas) != 0 || ferror(page->canvas))
        ss_error_set(&page->error, SS_FAILED, "out of memory");
    struct ss_atomic_file *file = begin_figure(page, caption, "svg", width);
    if (!file)
        return;
    write_svg(ss_atomic_file_stream(file), page,
              "xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\"",
              caption.title, width, height);
    write_svg(page->html, page, "role=\"img\"", caption.title, width, height);
    end_figure(page, caption, file);
}

void ss_page_picture(struct ss_page *page, struct ss_caption caption, struct ss_bitmap bitmap)
{
    size_t size;
    unsigned char *png = ss_png_encode(bitmap, &size, &page->error);
    double width = bitmap.width > 2 * bitmap.height ? SS_WIDE : SS_NARROW;
    struct ss_atomic_file *file = png ? begin_figure(page, caption, "png", width) : NULL;
    if (file) {
        fwrite(png, 1, size, ss_atomic_file_stream(file));
        fputs("<img alt=\"", page->html);
        ss_escape(page->html, caption.title);
        fputs("\" src=\"", page->html);
        ss_png_address(page->html, png, size);
        fputs("\">\n", page->html);
        end_figure(page, caption, file);
    }
    free(png);
}
