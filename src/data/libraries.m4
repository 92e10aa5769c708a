dnl The libraries behind the readers.
