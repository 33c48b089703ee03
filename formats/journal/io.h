/* Whole reads and writes at an offset. They return false with the reason in errno. */
#ifndef RW_FORMATS_JOURNAL_IO_H
#define RW_FORMATS_JOURNAL_IO_H

#include "common/error.h"

#include <stdint.h>
#include <sys/uio.h>

/* What lies past the end of the file reads as zeros, like a hole. */
bool rw_read_at(int file, void *data, size_t bytes, uint64_t offset);

/* A write past the process's file size limit fails without raising SIGXFSZ. Uses up `parts`. */
bool rw_write_parts_at(int file, struct iovec *parts, int count, uint64_t offset);
bool rw_write_at(int file, const void *data, size_t bytes, uint64_t offset);

/* The error for a write that failed with errno. Returns false. */
bool rw_journal_failed(const char *path, rw_error *error);

#endif
