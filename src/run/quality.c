#include "run/quality.h"

#include "analysis/fidelity.h"
#include "base/memory.h"
#include "run/reconstruction.h"
#include "store/series.h"

/* A test of a few samples should stay quick, so it gets no more tiles than this on top. */
enum { MOST_FURTHER_TILES = 250000 };
enum { PIXELS_PER_STEP = 1 << 20 };

bool ss_quality_plan(struct ss_run *run, struct ss_error *error)
{
    struct ss_quality *self = &run->quality;
    const struct ss_batch *test = &run->test;
    if (!ss_run_redraws(run))
        return true;
    *self = (struct ss_quality){.stages = run->model.stage_count, .pool = &run->model.pool};
    if (!SS_POOL_NEW(self->pool, self->items, test->dataset->items, error))
        return false;
    bool is_whole = test->count == test->dataset->samples;
    size_t tiles = 0;
    for (size_t i = 0; i < (is_whole ? test->dataset->items : test->count); i++) {
        uint32_t item = (uint32_t)(is_whole ? i : test->places[i].item);
        if (self->pictures > 0 && self->items[self->pictures - 1] == item)
            continue;
        self->items[self->pictures++] = item;
        tiles += ss_cover_count(test->dataset, item);
    }
    if (!is_whole && tiles > test->count + MOST_FURTHER_TILES) {
        ss_notify(
            &run->experiment,
            "PSNR and SSIM are left out, as they need all %zu tiles of the test pictures, and "
            "data.test_samples picks %zu; spikesom apply measures them",
            tiles, test->count);
        self->pictures = 0;
    }
    return true;
}

/* Sums over the pictures, after one stage. */
struct sums {
    double squares, bits;
    double psnr, ssim;
    size_t with_psnr, with_ssim;
};

struct scorer {
    struct ss_run *run;
    double (*scores)[SS_PICTURE_METRICS];
    struct sums sums[SS_MOST_STAGES];
    double pixels;
    size_t unwatched; /* pixels since the last look for an interruption */
    bool rounds;
    /* A stage sends one of its codewords or, where it is silent, one further symbol. */
    size_t symbols;
    double *counts; /* stage x symbol */
    uint32_t *sent; /* for each stage of each picture, the indices into those */
    size_t sent_count, sent_capacity;
};

static bool note_winners(struct scorer *self, const struct ss_batch *tiles, size_t stage,
                         struct ss_error *error)
{
    if (!SS_RESERVE(self->sent, self->sent_capacity, self->sent_count + tiles->count, error))
        return false;
    for (size_t i = 0; i < tiles->count; i++) {
        size_t symbol = stage * self->symbols + (size_t)(*ss_batch_winner(tiles, i, stage) + 1);
        self->counts[self->sent[self->sent_count++] = (uint32_t)symbol]++;
    }
    return true;
}

/* Overwrites the picture's scores, so that those of the last stage remain. */
static bool score_stage(struct scorer *self, struct ss_reconstruction *picture, double *scores,
                        struct ss_error *error)
{
    struct sums *sums = &self->sums[picture->stages_drawn];
    if (!note_winners(self, &picture->tiles, picture->stages_drawn, error))
        return false;
    ss_reconstruction_add_stage(picture);
    size_t pixels = picture->height * picture->width;
    for (size_t i = 0; self->rounds && i < pixels * picture->channels; i++)
        picture->redrawn[i] = (float)(int)(picture->redrawn[i] * 255 + 0.5F) / 255;
    struct ss_picture_pair pair = {picture->original, picture->redrawn, picture->height,
                                   picture->width, picture->channels};
    if (!ss_ssim(pair, &scores[SS_SSIM], error))
        return false;
    double square = ss_mean_square_error(pair);
    double bits = (double)(picture->stages_drawn * picture->tiles.count) *
                  log2((double)picture->codebook.count);
    scores[SS_POOLED_RMS] = sqrt(square);
    scores[SS_PSNR] = ss_psnr(square);
    scores[SS_PLAIN_BITS] = bits / (double)pixels;
    sums->squares += square * (double)pixels;
    sums->bits += bits;
    sums->with_psnr += square > 0;
    sums->psnr += square > 0 ? scores[SS_PSNR] : 0;
    sums->with_ssim += !isnan(scores[SS_SSIM]);
    sums->ssim += isnan(scores[SS_SSIM]) ? 0 : scores[SS_SSIM];
    if ((self->unwatched += pixels) < PIXELS_PER_STEP)
        return true;
    self->unwatched = 0;
    return ss_may_redraw_on(self->run, error);
}

static bool score_picture(struct scorer *self, size_t index, const struct ss_points *baseline,
                          struct ss_error *error)
{
    struct ss_run *run = self->run;
    struct ss_reconstruction picture;
    bool ok = ss_reconstruction_start(&picture, run, run->quality.items[index], baseline, error);
    while (ok && picture.stages_drawn < run->quality.stages)
        ok = score_stage(self, &picture, self->scores[index], error);
    self->pixels += (double)(picture.height * picture.width);
    ss_reconstruction_free(&picture);
    return ok;
}

/* A winner costs what it would in an ideal code for its stage, which all the pictures share. */
static void score_entropy(struct scorer *self)
{
    const struct ss_quality *quality = &self->run->quality;
    const struct ss_dataset *dataset = self->run->test.dataset;
    if (!self->sent || quality->stages == 0)
        return;
    size_t all_tiles = self->sent_count / quality->stages;
    for (size_t i = 0; i < quality->stages * self->symbols; i++)
        self->counts[i] = log2((double)all_tiles / fmax(self->counts[i], 1));
    const uint32_t *sent = self->sent;
    for (size_t i = 0; i < quality->pictures; i++) {
        struct ss_item shape = ss_dataset_item(dataset, quality->items[i]);
        double bits = 0;
        for (size_t stage = 0; stage < quality->stages; stage++) {
            for (size_t tile = ss_cover_count(dataset, quality->items[i]); tile > 0; tile--)
                bits += self->counts[*sent++];
            self->scores[quality->pictures + stage][SS_ENTROPY_BITS] += bits / self->pixels;
        }
        self->scores[i][SS_ENTROPY_BITS] = bits / (double)(shape.height * shape.width);
    }
}

static void sum_up(struct scorer *self)
{
    const struct ss_quality *quality = &self->run->quality;
    for (size_t stage = 0; stage < quality->stages; stage++) {
        const struct sums *sums = &self->sums[stage];
        double *scores = self->scores[quality->pictures + stage];
        scores[SS_POOLED_RMS] = sqrt(sums->squares / self->pixels);
        scores[SS_PSNR] = sums->with_psnr ? sums->psnr / (double)sums->with_psnr : NAN;
        scores[SS_SSIM] = sums->with_ssim ? sums->ssim / (double)sums->with_ssim : NAN;
        scores[SS_PLAIN_BITS] = sums->bits / self->pixels;
    }
    score_entropy(self);
}

static void tell_of_gaps(const struct scorer *self)
{
    const struct ss_run *run = self->run;
    size_t count = run->quality.pictures;
    const struct sums *sums = &self->sums[run->quality.stages - 1];
    if (sums->with_psnr < count)
        ss_notify(
            &run->experiment,
            "%zu of the %zu test pictures are redrawn exactly, and the mean PSNR leaves them out",
            count - sums->with_psnr, count);
    if (sums->with_ssim > 0 && sums->with_ssim < count)
        ss_notify(
            &run->experiment,
            "%zu of the %zu test pictures are under %d pixels wide or high, and the mean SSIM "
            "leaves them out",
            count - sums->with_ssim, count, SS_SSIM_WINDOW);
}

bool ss_score_pictures(struct ss_run *run, const struct ss_baseline_name *baseline,
                       struct ss_points codebook, struct ss_metrics *metrics,
                       struct ss_error *error)
{
    struct ss_quality *quality = &run->quality;
    if (quality->pictures == 0)
        return true;
    /* Pictures of 8 bits are scored as the PNG files have them. */
    struct scorer self = {.run = run,
                          .rounds = run->model.scaling.identity &&
                                    run->model.schema->white_level == UINT8_MAX,
                          .symbols = codebook.count + 1};
    size_t rows = quality->pictures + quality->stages;
    bool ok = SS_POOL_NEW(quality->pool, self.scores, rows, error) &&
              SS_NEW(self.counts, quality->stages * self.symbols, error);
    for (size_t i = 0; ok && i < quality->pictures; i++)
        ok = score_picture(&self, i, baseline ? &codebook : NULL, error);
    if (ok) {
        sum_up(&self);
        quality->scores[baseline ? 1 + baseline - ss_baseline_names : 0] = self.scores;
    }
    for (size_t i = 0; ok && i < SS_PICTURE_METRICS; i++)
        ss_metrics_set(metrics,
                       SS_AT("%s%s", baseline ? baseline->prefix : "", ss_picture_metric_names[i]),
                       self.scores[rows - 1][i]);
    if (ok && !baseline)
        tell_of_gaps(&self);
    free(self.counts);
    free(self.sent);
    return ok;
}

void ss_quality_serialize(struct ss_quality *self, struct ss_snapshot *snapshot)
{
    size_t rows = self->pictures + self->stages;
    for (size_t method = 1; self->pictures > 0 && method < SS_COUNT(self->scores); method++) {
        ss_snapshot_enter(snapshot, "pictures", method);
        if (snapshot->failed ||
            (snapshot->restoring ? ss_snapshot_lacks(snapshot, "scores") : !self->scores[method]))
            continue;
        if (snapshot->restoring &&
            !SS_POOL_NEW(self->pool, self->scores[method], rows, snapshot->error))
            snapshot->failed = true;
        else
            ss_snapshot_array(snapshot, "scores", (double *)self->scores[method],
                              rows * SS_PICTURE_METRICS);
    }
}

static void store_column(struct ss_store *store, const char *path, const char *axis,
                         double (*rows)[SS_PICTURE_METRICS], size_t count, size_t metric)
{
    struct ss_series *column = ss_series_create(
        store, path, (struct ss_series_layout){.type = SS_STORED_DOUBLE, .axes = axis});
    for (size_t i = 0; i < count; i++)
        ss_series_append(column, &rows[i][metric], 1);
}

static bool store_names(const struct ss_run *run, struct ss_error *error)
{
    const struct ss_quality *self = &run->quality;
    struct ss_pool pool = {0};
    const char **names;
    bool ok = SS_POOL_NEW(&pool, names, self->pictures, error);
    for (size_t i = 0; ok && i < self->pictures; i++)
        ok = (names[i] = ss_pool_text(
                  &pool, ss_dataset_item(run->test.dataset, self->items[i]).name, error)) != NULL;
    if (ok)
        ss_store_texts(run->store, SS_PATH_TEST_PICTURE_NAMES, names, self->pictures);
    ss_pool_free(&pool);
    return ok;
}

bool ss_store_quality(const struct ss_run *run, struct ss_error *error)
{
    const struct ss_quality *self = &run->quality;
    if (!self->scores[0])
        return true;
    ss_store_array(run->store, SS_PATH_TEST_PICTURE_ITEMS, self->items, SS_EXTENT(self->pictures),
                   "picture");
    for (size_t method = 0; method == 0 || ss_baseline_names[method - 1].prefix; method++)
        for (size_t i = 0; self->scores[method] && i < SS_PICTURE_METRICS; i++) {
            const char *prefix = method ? ss_baseline_names[method - 1].prefix : "";
            const char *name = ss_picture_metric_names[i];
            store_column(run->store, SS_AT(SS_PATH_TEST_PICTURE_METRIC, prefix, name), "picture",
                         self->scores[method], self->pictures, i);
            if (self->stages > 1)
                store_column(run->store, SS_AT(SS_PATH_TEST_STAGE_METRIC, prefix, name), "stage",
                             self->scores[method] + self->pictures, self->stages, i);
        }
    return store_names(run, error);
}
