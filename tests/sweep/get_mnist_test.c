/* The script that gets MNIST, given a local folder. A copy of it is told to expect the checksum of
 * a small file, so no test needs the data set or a network. */
#include "store/array.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* FIPS 180-2 gives this for "abc". */
#define CHECKSUM "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"

static int shell(const char *command)
{
    cr_assert_eq(chdir(scratch_folder()), 0);
    return WEXITSTATUS(system(SS_AT("(%s) >log 2>&1", command)));
}

static void prepare(void)
{
    cr_assert_eq(shell("sed -E 's/[0-9a-f]{64}/" CHECKSUM "/' '" SOURCE_DIR
                       "/experiments/data/get-mnist' >get-mnist && mkdir 'my data' && "
                       "cd 'my data' && printf abc | tee train-images-idx3-ubyte "
                       "train-labels.idx1-ubyte t10k-images-idx3-ubyte t10k-labels-idx1-ubyte && "
                       "gzip -1 t10k-images-idx3-ubyte && gzip -9 t10k-labels-idx1-ubyte"),
                 0);
}

Test(get_mnist, takes_files_however_they_were_compressed, .init = prepare)
{
    cr_assert_eq(shell("sh get-mnist --from 'my data'"), 0, "%s", slurp("log", NULL));
    cr_assert_eq(shell("gzip -cd mnist/*-ubyte.gz"), 0);
    cr_assert_str_eq(slurp("log", NULL), "abcabcabcabc");
}

Test(get_mnist, refuses_a_wrong_or_missing_file, .init = prepare)
{
    scratch_text("my data/train-images-idx3-ubyte", "abd");
    cr_assert_eq(shell("sh get-mnist --from 'my data' out"), 2);
    assert_contains(slurp("log", NULL), "train-images-idx3-ubyte: wrong checksum");
    cr_assert_eq(shell("sh get-mnist --from out out"), 2);
    assert_contains(slurp("log", NULL), "has neither");
    cr_assert_eq(rmdir("out"), 0, "something was left in it");
}
