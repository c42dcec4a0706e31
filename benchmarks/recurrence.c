/* The controlled line as a plain loop: the peer of metro_repro.simulate. */
#include <stdint.h>

void simulate(double *d, int64_t departures, int64_t n, const int64_t *order, const int64_t *b,
              const double *run, const double *min_dwell, const double *safety,
              const double *offset, const double *gain) {
    for (int64_t k = 1; k <= departures; k++) {
        for (int64_t i = 0; i < n; i++) {
            int64_t j = order[i], behind = j ? j - 1 : n - 1, ahead = j + 1 < n ? j + 1 : 0;
            double arrival = d[(k - b[j]) * n + behind] + run[j];
            double dwell = offset[j] - gain[j] * (arrival - d[(k - 1) * n + j]);
            double ready = arrival + (dwell > min_dwell[j] ? dwell : min_dwell[j]);
            double clear = d[(k - 1 + b[ahead]) * n + ahead] + safety[ahead];
            d[k * n + j] = ready > clear ? ready : clear;
        }
    }
}
