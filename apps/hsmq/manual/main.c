#include "manual.h"

#include <stdio.h>

static bool save(const char *path, void (*describe)(text *))
{
    text content = {0};
    describe(&content);
    FILE *file = content.failed ? NULL : fopen(path, "w");
    bool saved = file && fputs(content.bytes, file) >= 0;
    if (file && fclose(file) != 0)
        saved = false;
    if (!saved)
        perror(path);
    text_release(&content);
    return saved;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        (void)fprintf(stderr, "usage: %s MAN_PAGE COMPLETION\n", argv[0]);
        return 2;
    }
    return save(argv[1], man_page_write) && save(argv[2], completion_write) ? 0 : 1;
}
