/* The first-spike latency code of Fois & Girau.
 *
 * Each dimension has a bank of LIF encoders, whose preferred values lie evenly round a ring of
 * length 1. An encoder at distance d from the value is driven by G = exp(-d^2 / 2 width^2), so
 * from rest it fires at -tau_m ln(1 - threshold / G), if that is within the stimulus. */
#pragma once

#include "base/parameter.h"
#include "kernel/network.h"
#include "neurons/lif.h"

enum { SS_MOST_IN_BANK = 64 };

struct ss_latency_code {
    int64_t bank;
    double width;
    double low, high;
    double tau_m, v_threshold;
    double stimulus, gap;
};

extern const struct ss_parameter ss_latency_parameters[];

/* When an encoder at this distance from the value fires, ms; INFINITY if it never would. */
double ss_latency_at(const struct ss_latency_code *code, double distance);

struct ss_latency_encoder;

struct ss_latency_encoder *ss_latency_encoder_create(const struct ss_latency_code *code,
                                                     size_t dimensions, struct ss_error *error);
void ss_latency_encoder_destroy(struct ss_latency_encoder *encoder);

/* The sample's spikes, sorted by time; they last until the next call. Values are clamped to
 * 0..1. Encoder k of dimension i is neuron i * bank + k. */
const struct ss_spike *ss_latency_encode(struct ss_latency_encoder *encoder, const float *sample,
                                         size_t *count);

/* Both read a codeword out of each column of dense weights, clamped to 0..1. */

/* Per bank, the circular mean of the preferred values under their weights. */
void ss_latency_decode_circular(const struct ss_latency_code *code,
                                const struct ss_synapses *synapses, float *codebook);

/* For weights that are the `neuron`'s responses to unit inputs. Each tells how long before the
 * neuron's spike its input came, and the difference between two encoders' lags tells the value. */
void ss_latency_decode_lags(const struct ss_latency_code *code, const struct ss_lif *neuron,
                            const struct ss_synapses *synapses, float *codebook);
