#include "models/experiment.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void ss_notify(const struct ss_experiment *experiment, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (experiment->notice)
        experiment->notice(experiment->notice_context, line);
}

bool ss_default_train_samples(struct ss_experiment *experiment, uint64_t count,
                              struct ss_error *error)
{
    if (experiment->data.train_samples > 0)
        return true;
    experiment->data.train_samples = (int64_t)count;
    return ss_config_put(experiment->config, "data", "train_samples", error, "%" PRIu64, count);
}

void ss_notify_of_data(const struct ss_experiment *experiment, const struct ss_dataset *dataset,
                       const struct ss_dataset *told)
{
    for (size_t i = 0; i < dataset->notices.count; i++)
        if (!told || !ss_notices_have(&told->notices, dataset->notices.lines[i]))
            ss_notify(experiment, "%s", dataset->notices.lines[i]);
}
