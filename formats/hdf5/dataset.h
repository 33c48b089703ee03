/* Opening the datasets of a file that may be damaged or cut off. Nothing outside the file is
 * followed, no plugin is loaded, and no size is believed that the file is too small for. */
#ifndef RW_FORMATS_HDF5_DATASET_H
#define RW_FORMATS_HDF5_DATASET_H

#include "formats/hdf5/layout.h"

typedef struct {
    hid_t id;
    const char *path;
    uint64_t size;
    bool cut_off; /* shorter than its superblock says */
} rw_hdf5_file;

typedef enum { RW_HDF5_INTEGERS, RW_HDF5_NUMBERS, RW_HDF5_TEXTS } rw_hdf5_content;

typedef struct {
    hid_t id;      /* 0 where the file has no such dataset */
    uint64_t rows; /* in a file that is cut off, those that are whole */
} rw_hdf5_dataset;

/* The caller releases `id`. */
bool rw_hdf5_open_dataset(const rw_hdf5_file *file, const char *group, const char *name,
                          rw_hdf5_content content, rw_hdf5_dataset *dataset, rw_error *error);

/* Reports the library's last failure, at /group/name. Returns false. */
bool rw_hdf5_refuse(const rw_hdf5_file *file, const char *group, const char *name, rw_error *error);

/* The root's attributes and the `info` group. */
bool rw_hdf5_read_info(const rw_hdf5_file *file, rw_trace_info *info, rw_notes *notes,
                       rw_error *error);

#endif
