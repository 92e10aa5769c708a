/* How a host finds its network, and learns when to begin: by greeting a peer that the user named,
 * or by answering sPyNNaker's toolchain, which tells of a board. */
#pragma once

#include "bridge/live/live.h"

enum { SS_MOST_TAGS = 64 };

/* A way out of a SpiNNaker machine. */
struct ss_ip_tag {
    struct sockaddr_in board;
    struct ss_core chip;
    uint8_t number;
};

/* What the toolchain's database says of the network. */
struct ss_mapping {
    struct sockaddr_in injector_board;
    struct ss_core injector;
    struct ss_ip_tag tags[SS_MOST_TAGS];
    size_t tag_count;
    double step, speed;
};

struct ss_contact {
    enum { SS_WAITING, SS_CLAIMING_TAGS, SS_READY, SS_RUNNING } stage;
    double began;      /* on the wall clock */
    bool shares_clock; /* stamps count from `began` on both sides */

    uint32_t *input_keys; /* per neuron */
    struct ss_key_map outputs;
    struct ss_outbox outbox;

    struct sockaddr_in toolchain;
    struct ss_mapping mapping;
    size_t claimed; /* tags */
    unsigned attempts;
    double asked_at;
};

/* Free the contact also after a failure. */
bool ss_contact_start(struct ss_contact *contact, struct ss_live *live, struct ss_error *error);
void ss_contact_free(struct ss_contact *contact);

/* Deals with all but spikes from the network. Those it leaves in `packet`, whose count is
 * otherwise 0. */
bool ss_contact_receive(struct ss_contact *contact, struct ss_live *live, struct ss_arrival arrival,
                        struct ss_eieio_packet *packet, struct ss_error *error);
bool ss_contact_advance(struct ss_contact *contact, struct ss_live *live, double now, double *due,
                        struct ss_error *error);

/* database.c */

/* Refuses in a build without SQLite. */
bool ss_database_is_supported(struct ss_error *error);

/* Fills the contact's mapping and keys. Populations are known by their names. */
bool ss_database_read(const char *path, const struct ss_run *run, struct ss_contact *contact,
                      struct ss_error *error);
