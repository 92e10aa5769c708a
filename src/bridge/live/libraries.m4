SS_OPTIONAL([SQLITE], [sqlite], [sqlite3 >= 3.31], [libsqlite3-dev], [live spikes with sPyNNaker])
