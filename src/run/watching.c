#include "run/watching.h"

static bool go_on(void *context, double share)
{
    (void)share;
    struct ss_run *run = context;
    if (ss_is_interrupted(&run->options.observer))
        run->gave_way = true;
    return !run->gave_way;
}

static bool show_and_go_on(void *context, double share)
{
    ss_run_show_progress(context, share);
    return go_on(context, share);
}

struct ss_watch ss_run_watch(struct ss_run *run)
{
    return (struct ss_watch){go_on, run};
}

struct ss_watch ss_run_watch_unit(struct ss_run *run)
{
    return (struct ss_watch){show_and_go_on, run};
}

void ss_run_show_progress(const struct ss_run *run, double share)
{
    const struct ss_phase *phase = run->current;
    uint64_t parts = phase->parts ? phase->parts : 1;
    ss_show_progress(&run->options.observer, phase,
                     run->done * parts + (uint64_t)(share * (double)parts),
                     phase->length(run) * parts);
}
