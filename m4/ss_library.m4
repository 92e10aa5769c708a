# SS_REQUIRE(PREFIX, MODULES, DEBIAN-PACKAGE)
# Adds a pkg-config module to DEPS_CFLAGS and DEPS_LIBS, or stops and names the package.
AC_DEFUN([SS_REQUIRE], [
  PKG_CHECK_MODULES([$1], [$2], [], [SS_MISSING([$2], [$3])])
  DEPS_CFLAGS="$DEPS_CFLAGS $[]$1[]_CFLAGS"
  DEPS_LIBS="$DEPS_LIBS $[]$1[]_LIBS"])

# SS_OPTIONAL(PREFIX, NAME, MODULES, DEBIAN-PACKAGE, PURPOSE)
# The same for a library that --without-NAME leaves out. Defines HAVE_PREFIX when it is used.
AC_DEFUN([SS_OPTIONAL], [
  AC_ARG_WITH([$2], [AS_HELP_STRING([--without-$2], [leave out $5])], [], [with_$2=check])
  ss_found=no
  AS_IF([test "$with_$2" != no], [PKG_CHECK_MODULES([$1], [$3], [ss_found=yes], [:])])
  AS_IF([test $ss_found = yes], [
    AC_DEFINE([HAVE_$1], [1], [Define to build with $5.])
    DEPS_CFLAGS="$DEPS_CFLAGS $[]$1[]_CFLAGS"
    DEPS_LIBS="$DEPS_LIBS $[]$1[]_LIBS"
    SS_SUMMARISE([$5], [yes])
  ], [test "$with_$2" = yes], [SS_MISSING([$3], [$4])],
  [SS_SUMMARISE([$5], [no (needs $4)])])
  AM_CONDITIONAL([HAVE_$1], [test $ss_found = yes])])

# SS_MISSING(WHAT, DEBIAN-PACKAGE)
AC_DEFUN([SS_MISSING], [AC_MSG_ERROR([$1 is missing. On Debian or Ubuntu, install $2;
build-aux/install-packages installs all that is needed.])])

# SS_SUMMARISE(FEATURE, STATE) adds a line to the closing summary.
AC_DEFUN([SS_SUMMARISE], [ss_summary="$ss_summary
  $1: $2"])
