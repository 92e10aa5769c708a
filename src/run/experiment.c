#include "run/experiment.h"

#include "base/memory.h"

#include <config.h>
#include <string.h>

static const struct ss_parameter experiment_parameters[] = {
    SS_CHOICE_ROW(struct ss_experiment, model, NULL, SS_RECIPE_NAMES, "what to run"),
    SS_INTEGER_ROW(struct ss_experiment, seed, "1", 0, 9e15, "the source of all that is random"),
    SS_TEXT_ROW(struct ss_experiment, baselines, "",
                "classical methods to score on the same split, separated by commas: kmeans, "
                "neural_gas, kohonen, naive_bayes"),
    SS_PATHS_ROW(struct ss_experiment, start_from, "",
                 "a result of the same model, whose training goes on; absent: start untrained"),
    {0}};

static const struct ss_parameter output_parameters[] = {
    SS_REAL_ROW(struct ss_experiment, checkpoint_seconds, "60", "s", 0, 1e9,
                "time on the wall clock between checkpoints; 0: only when interrupted"),
    {0}};

const struct ss_section ss_common_sections[] = {{"experiment", .parameters = experiment_parameters},
                                                {"data", .parameters = ss_data_parameters},
                                                {"hardware", .parameters = ss_hardware_parameters},
                                                {"output", .parameters = output_parameters},
                                                {0}};

static bool lists_section(const struct ss_section *section, const char *name)
{
    while (section->name && strcmp(section->name, name) != 0)
        section++;
    return section->name;
}

static bool has_no_foreign_section(const struct ss_experiment *self, struct ss_error *error)
{
    for (const struct ss_recipe *const *other = ss_recipes; *other; other++)
        for (const struct ss_section *section = (*other)->sections; section->name; section++)
            if (ss_config_has_section(self->config, section->name) &&
                !lists_section(ss_common_sections, section->name) &&
                !lists_section(self->recipe->sections, section->name))
                return ss_config_reject(self->config, section->name, NULL, error,
                                        "this section belongs to model = %s, and the model is %s",
                                        (*other)->name, self->recipe->name);
    return true;
}

static bool read_heading(struct ss_experiment *self, struct ss_error *error)
{
    if (ss_config_has_section(self->config, "sweep"))
        return ss_config_reject(self->config, "sweep", NULL, error,
                                "this is a study, not one experiment; spikesom sweep runs it");
    if (!ss_config_read(self->config, "experiment", experiment_parameters, self, error))
        return false;
    self->recipe = ss_recipes[self->model];
    return has_no_foreign_section(self, error);
}

static bool read_rest(struct ss_experiment *self, struct ss_error *error)
{
    struct ss_config *config = self->config;
    return (self->design = ss_config_allocate(config, self->recipe->design_size, error)) &&
           (!ss_takes_data(self) ||
            ss_config_read(config, "data", ss_data_parameters, &self->data, error)) &&
           ss_config_read(config, "hardware", ss_hardware_parameters, &self->hardware, error) &&
           self->recipe->configure(self, error) &&
           ss_config_read(config, "output", output_parameters, self, error) &&
           ss_config_finish(config, error);
}

/* A file that cannot be read, or is another model's, is refused later, when it is needed. */
static bool follow(const struct ss_experiment *self, const char *path, bool trains_on)
{
    struct ss_error ignored;
    struct ss_experiment stored = {0};
    struct ss_archive *archive = ss_archive_open(path, &ignored);
    char *text = archive && ss_archive_experiment(archive, &stored, &ignored) &&
                         stored.recipe == self->recipe
                     ? ss_config_resolved(stored.config, &ignored)
                     : NULL;
    bool follows = text && ss_config_follow(self->config, text, path, trains_on, &ignored);
    free(text);
    ss_config_free(stored.config);
    ss_archive_close(archive);
    return follows;
}

bool ss_experiment_read(struct ss_experiment *self, const char *checkpoint, struct ss_error *error)
{
    if (!read_heading(self, error))
        return false;
    if (!(checkpoint && follow(self, checkpoint, false)) && ss_trains_on(self))
        follow(self, self->start_from.items[0], true);
    if (!read_rest(self, error))
        return false;
    struct ss_phrase followed = ss_config_followed(self->config);
    if (*followed.text)
        ss_notify(self, "these keys are not given, and keep their stored values: %s",
                  followed.text);
    return true;
}

bool ss_archive_experiment(struct ss_archive *archive, struct ss_experiment *self,
                           struct ss_error *error)
{
    struct ss_stored_path name =
        ss_stored_path("%s: " SS_PATH_EXPERIMENT, ss_archive_name(archive));
    char *text = ss_archive_text(archive, SS_PATH_EXPERIMENT, error);
    bool ok = text && (self->config = ss_config_parse(text, name.text, error)) &&
              ss_config_follow(self->config, text, name.text, false, error);
    free(text);
    return ok && read_heading(self, error) && read_rest(self, error);
}

void ss_store_heading(struct ss_store *store, const struct ss_experiment *self)
{
    ss_store_text_attribute(store, "/", "model", self->recipe->name);
    ss_store_text_attribute(store, "/", "written_by", PACKAGE_STRING);
}

bool ss_store_experiment(struct ss_store *store, const struct ss_experiment *self,
                         struct ss_error *error)
{
    char *text = ss_config_resolved(self->config, error);
    if (!text)
        return false;
    ss_store_text(store, SS_PATH_EXPERIMENT, text);
    free(text);
    return true;
}
