#include "sims/arm/share.h"

bool rw_arm_share_model(const rw_cluster *cluster, rw_arm_model *model, rw_error *error) {
    rw_arm_model first = *model;
    rw_cluster_broadcast(cluster, &first, sizeof first);
    bool ok = true;
    if (cluster->rank != 0) {
        rw_arm_model_free(model);
        ok = rw_arm_model_new(model, first.atoms, first.histogram.cells, error);
        model->process = first.process;
        model->shape = first.shape;
        model->balanced = first.balanced;
    }
    if (!rw_cluster_agree(cluster, ok, error))
        return false;
    const rw_histogram *histogram = &model->histogram;
    double *const columns[] = {histogram->edges, histogram->below, histogram->area};
    for (size_t i = 0; i < RW_LENGTH(columns); i++)
        rw_cluster_broadcast(cluster, columns[i], (histogram->cells + 1) * sizeof(double));
    rw_cluster_broadcast(cluster, model->innovation, model->atoms * sizeof(double));
    return true;
}
