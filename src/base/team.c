#include "base/team.h"

#include "base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdalign.h>
#include <stdatomic.h>

enum {
    SHORTEST_PART = 2000, /* ns; handing over a part takes a few hundred */
    SPINS = 20000,        /* a millisecond or so; after that an idle thread sleeps */
};

enum state { DONE, OFFERED, TAKEN, DISMISSED };

struct member {
    alignas(64) _Atomic enum state state;
    atomic_bool is_asleep;
    ss_part *work;
    void *context;
    unsigned part;
    size_t first, end;
    struct ss_team *team;
    pthread_t thread;
};

struct ss_team {
    struct member members[SS_MOST_MEMBERS]; /* the first is the caller */
    unsigned size, started;
    pthread_mutex_t lock;
    pthread_cond_t alarm;
};

static void relax(unsigned spins)
{
    if (spins % 256 == 255)
        sched_yield();
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}

static void take_offer(struct member *member)
{
    enum state offered = OFFERED;
    if (!atomic_compare_exchange_strong(&member->state, &offered, TAKEN))
        return;
    member->work(member->context, member->part, member->first, member->end);
    atomic_store_explicit(&member->state, DONE, memory_order_release);
}

static void sleep_until_called(struct member *member)
{
    pthread_mutex_lock(&member->team->lock);
    member->is_asleep = true;
    while (member->is_asleep && member->state == DONE)
        pthread_cond_wait(&member->team->alarm, &member->team->lock);
    member->is_asleep = false;
    pthread_mutex_unlock(&member->team->lock);
}

static void *serve(void *argument)
{
    struct member *member = argument;
    for (unsigned spins = 0;; spins++) {
        enum state state = member->state;
        if (state == DISMISSED)
            return NULL;
        if (state == OFFERED)
            take_offer(member);
        else if (spins >= SPINS)
            sleep_until_called(member);
        else
            relax(spins);
        if (state == OFFERED || spins >= SPINS)
            spins = 0;
    }
}

static void call(struct member *member, enum state state)
{
    member->state = state;
    if (!member->is_asleep)
        return;
    pthread_mutex_lock(&member->team->lock);
    member->is_asleep = false;
    pthread_cond_broadcast(&member->team->alarm);
    pthread_mutex_unlock(&member->team->lock);
}

/* Returns how many members are at hand. Where a thread cannot start, the team stays smaller. */
static unsigned muster(struct ss_team *team, size_t wanted)
{
    while (team->started < SS_MIN(wanted, team->size)) {
        struct member *member = &team->members[team->started];
        member->team = team;
        member->part = team->started;
        if (pthread_create(&member->thread, NULL, serve, member) == 0)
            team->started++;
        else
            team->size = team->started;
    }
    return (unsigned)SS_MIN(wanted, team->started);
}

unsigned ss_team_share(struct ss_team *team, size_t count, size_t grain, size_t nanoseconds,
                       ss_part *work, void *context)
{
    unsigned parts = team && nanoseconds >= 2 * SHORTEST_PART && count >= 2 * grain
                         ? muster(team, SS_MIN(nanoseconds / SHORTEST_PART, count / grain))
                         : 1;
    size_t end = count;
    for (unsigned part = parts - 1; part > 0; part--) {
        struct member *member = &team->members[part];
        member->work = work;
        member->context = context;
        member->end = end;
        member->first = end = (count / grain * part + parts - 1) / parts * grain;
        call(member, OFFERED);
    }
    work(context, 0, 0, end);
    for (unsigned part = 1; part < parts; part++)
        take_offer(&team->members[part]);
    for (unsigned part = 1; part < parts; part++)
        for (unsigned spins = 0; team->members[part].state != DONE; spins++)
            relax(spins);
    return parts;
}

struct ss_team *ss_team_create(unsigned members, struct ss_error *error)
{
    struct ss_team *team = ss_allocate_aligned(1, sizeof *team, error);
    if (!team)
        return NULL;
    team->size = SS_MAX(1, SS_MIN(members, SS_MOST_MEMBERS));
    team->started = 1;
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->alarm, NULL);
    return team;
}

void ss_team_destroy(struct ss_team *team)
{
    if (!team)
        return;
    for (unsigned i = 1; i < team->started; i++) {
        call(&team->members[i], DISMISSED);
        pthread_join(team->members[i].thread, NULL);
    }
    pthread_cond_destroy(&team->alarm);
    pthread_mutex_destroy(&team->lock);
    free(team);
}
