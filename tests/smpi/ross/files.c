/* SimGrid's files have no contents, and CODES reads its configuration through MPI. */
#include <mpi.h>
#include <stdio.h>
#include <sys/stat.h>

int MPI_File_open(MPI_Comm ranks, const char *path, int mode, MPI_Info info, MPI_File *file) {
    (void)ranks, (void)info;
    *file = mode == MPI_MODE_RDONLY ? (MPI_File)fopen(path, "rb") : NULL;
    return *file ? MPI_SUCCESS : MPI_ERR_NO_SUCH_FILE;
}

int MPI_File_get_size(MPI_File file, MPI_Offset *size) {
    struct stat about = {0};
    const int failed = fstat(fileno((FILE *)file), &about);
    *size = about.st_size;
    return failed ? MPI_ERR_IO : MPI_SUCCESS;
}

int MPI_File_read_all(MPI_File file, void *data, int count, MPI_Datatype type, MPI_Status *status) {
    (void)status;
    int size;
    MPI_Type_size(type, &size);
    const size_t items = fread(data, (size_t)size, (size_t)count, (FILE *)file);
    return items == (size_t)count ? MPI_SUCCESS : MPI_ERR_IO;
}

int MPI_File_close(MPI_File *file) {
    const int failed = fclose((FILE *)*file);
    *file = MPI_FILE_NULL;
    return failed ? MPI_ERR_IO : MPI_SUCCESS;
}
