/* Times that are equal on paper differ in binary: 1.1 + 0.1 is not 1.2, and twin neurons on two
 * engines reach threshold 1e-13 ms apart. So events within a tolerance are one instant. */
#pragma once

#include <math.h>

/* ms. Far above the rounding within an epoch, and far below the lead of a map's winner. */
#define SS_TOLERANCE 1e-10

/* The same for times that are given from the start of the run. They were rounded to doubles that
 * large, and perhaps again by a sum or a change of units. */
static inline double ss_tolerance_at(double time)
{
    return SS_TOLERANCE + 5e-16 * fabs(time);
}

/* time + delay, with the whole nanoseconds of both added exactly. A plain sum would round the same
 * way each time a spike goes round a loop, and soon drift out of the tolerance. */
static inline double ss_time_after(double time, double delay)
{
    const double per_ms = 1e6, start = rint(time * per_ms), span = rint(delay * per_ms);
    return (start + span) / per_ms + ((time - start / per_ms) + (delay - span / per_ms));
}

/* A time such as 3600000.1 ms is read 1e-10 ms off, which a neuron may magnify. Given its offset
 * from an epoch, this returns the offset of the whole microsecond that reads the same, if any. */
static inline double ss_as_typed(double epoch, double offset)
{
    double typed = rint(offset * 1000) / 1000;
    return epoch + typed - epoch == offset ? typed : offset;
}
