#include "base/team.h"

#include <criterion/criterion.h>
#include <pthread.h>
#include <unistd.h>

enum { MOST_ITEMS = 300 };

struct tally {
    int visits[MOST_ITEMS];
    bool misaligned[SS_MOST_MEMBERS];
    pthread_t threads[SS_MOST_MEMBERS];
    unsigned pause;
};

static void visit(void *context, unsigned part, size_t first, size_t end)
{
    struct tally *tally = context;
    tally->misaligned[part] = first % 16 != 0;
    tally->threads[part] = pthread_self();
    for (size_t i = first; i < end; i++)
        tally->visits[i]++;
    if (tally->pause && part == 0)
        usleep(tally->pause);
}

Test(team, every_item_is_visited_once_however_many_share)
{
    struct ss_error error;
    for (unsigned members = 1; members < 12; members += 2) {
        struct ss_team *team = ss_team_create(members, &error);
        for (size_t count = 0; count < MOST_ITEMS; count += 7) {
            struct tally tally = {0};
            ss_team_share(team, count, 16, 1000000, visit, &tally);
            for (size_t i = 0; i < MOST_ITEMS; i++)
                if (tally.visits[i] != (i < count) || tally.misaligned[i % SS_MOST_MEMBERS])
                    cr_assert_fail("item %zu of %zu, with %u members", i, count, members);
        }
        ss_team_destroy(team);
    }
}

Test(team, a_sleeping_member_is_woken)
{
    struct ss_error error;
    struct ss_team *team = ss_team_create(2, &error);
    for (int round = 0; round < 2; round++) {
        struct tally tally = {.pause = 20000};
        int tries = 0;
        do
            ss_team_share(team, 64, 16, 1000000, visit, &tally);
        while (pthread_equal(tally.threads[1], pthread_self()) && ++tries < 500);
        cr_assert_lt(tries, 500);
        usleep(50000);
    }
    ss_team_destroy(team);
}
