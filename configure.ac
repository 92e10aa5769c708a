AC_INIT([spikesom], [0.1.0])
AC_CONFIG_SRCDIR([src/base/error.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])
dnl ./configure is a tracked wrapper, which the rebuild rules must not overwrite.
AUTOCONF="$AUTOCONF -o configure.generated && touch configure"

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

AC_SEARCH_LIBS([expm1], [m])
AC_SEARCH_LIBS([pthread_create], [pthread])
AC_CHECK_HEADER([Random123/philox.h], [], [SS_MISSING([Random123], [librandom123-dev])])
SS_REQUIRE([HDF5], [hdf5], [libhdf5-dev])
SS_REQUIRE([EVENT], [libevent_core], [libevent-dev])
SS_REQUIRE([ZLIB], [zlib], [zlib1g-dev])
SS_REQUIRE([PNG], [libpng], [libpng-dev])
SS_REQUIRE([JANSSON], [jansson], [libjansson-dev])
m4_include([src/data/libraries.m4])
m4_include([src/sweep/libraries.m4])
m4_include([src/bridge/live/libraries.m4])
dnl Other people's headers are not held to our warnings.
DEPS_CFLAGS=`echo " $DEPS_CFLAGS" | sed 's/ -I/ -isystem /g'`
AC_SUBST([DEPS_CFLAGS])
AC_SUBST([DEPS_LIBS])

PKG_CHECK_MODULES([CRITERION], [criterion], [have_criterion=yes],
  [have_criterion="no (needs libcriterion-dev)"])
AM_CONDITIONAL([HAVE_CRITERION], [test "$have_criterion" = yes])
SS_SUMMARISE([make check], [$have_criterion])

AM_CONDITIONAL([CAN_RUN_PROGRAM], [test "$cross_compiling" != yes])

AC_CONFIG_FILES([Makefile spikesom.pc:src/api/spikesom.pc.in])
AC_OUTPUT
AC_MSG_RESULT([
$PACKAGE_STRING is ready for make.
  compiler: $CC $CFLAGS
  prefix: $prefix$ss_summary])
