#include "replay/series/arm/distortion.h"

/* S(u), where u = 0 is always on the rise and u = 1 on the fall. */
static double stitched(double stitch, double u, bool *rising) {
    *rising = u <= 0 || (u <= stitch && u < 1);
    if (u <= 0 || u >= 1)
        return 0;
    return *rising ? u / stitch : (1 - u) / (1 - stitch);
}

double rw_stitch(double stitch, double u) {
    bool rising;
    return stitched(stitch, u, &rising);
}

/* The integral of D from 0 to u. */
static double integral(const rw_histogram *histogram, double stitch, double u, double *slope) {
    bool rising;
    double height;
    const double level = stitched(stitch, u, &rising);
    const double area = rw_histogram_area(histogram, level, &height);
    *slope = area - level * height;
    return rising ? stitch * area : histogram->area[histogram->cells] - (1 - stitch) * area;
}

void rw_distortion_means(const rw_histogram *histogram, double stitch, size_t slices, double *means,
                         double *slopes) {
    double before = 0, slope_before = 0;
    for (size_t m = 0; m < slices; m++) {
        double slope;
        const double after = integral(histogram, stitch, (double)(m + 1) / (double)slices, &slope);
        means[m] = (after - before) * (double)slices;
        if (slopes)
            slopes[m] = (slope - slope_before) * (double)slices;
        before = after;
        slope_before = slope;
    }
}
