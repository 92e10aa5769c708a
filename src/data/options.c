#include "data/options.h"

#include "data/limits.h"

#define OPTIONS struct ss_data_options

const struct ss_parameter ss_data_parameters[] = {
    SS_PATHS_ROW(OPTIONS, train, NULL, "the training data: files, folders or globs"),
    SS_PATHS_ROW(OPTIONS, test, "", "the test data: files, folders or globs"),
    SS_PATHS_ROW(OPTIONS, train_labels, "", "the training labels, where they have their own file"),
    SS_PATHS_ROW(OPTIONS, test_labels, "", "the test labels, where they have their own file"),
    SS_INTEGER_ROW(OPTIONS, train_samples, "", 1, 1e12,
                   "how many samples to present, for cluster in each epoch; they are drawn again "
                   "where the data has fewer; absent: depends on the model"),
    SS_INTEGER_ROW(OPTIONS, test_samples, "", 1, SS_MAX_SAMPLES,
                   "how many test samples to pick at random; absent: all of them, in order"),
    SS_TEXT_ROW(OPTIONS, label, "",
                "the label column of a table, by name or by number from 1; or the array of labels "
                "in an HDF5 or MATLAB file"),
    SS_TEXT_ROW(OPTIONS, classes, "", "the classes to keep, separated by commas; absent: all"),
    SS_INTEGER_ROW(OPTIONS, patch, "", 1, SS_MAX_PATCH,
                   "the side of a square patch, in pixels; absent: a whole picture or row is one "
                   "sample"),
    SS_SWITCH_ROW(OPTIONS, colour, "no", "keep red, green and blue instead of converting to grey"),
    SS_TEXT_ROW(OPTIONS, array, "", "the array to read from an HDF5 or MATLAB file with several"),
    SS_TEXT_ROW(OPTIONS, axes, "",
                "a letter for each axis of an array: n item, h height, w width, c colour, d "
                "table column; absent: judged from the shape"),
    SS_TEXT_ROW(OPTIONS, ignore, "",
                "the columns of a table to leave out, by name or number, separated by commas"),
    SS_CHOICE_ROW(OPTIONS, header, "auto", "auto|yes|no", "whether a table names its columns"),
    SS_CHOICE_ROW(OPTIONS, separator, "auto", "auto|tab|semicolon|bar|comma|space",
                  "what stands between the columns of a table"),
    SS_CHOICE_ROW(OPTIONS, decimal, "auto", "auto|point|comma", "the decimal mark of a table"),
    {0},
};
