dnl The libraries behind the readers.
SS_OPTIONAL([JPEG], [jpeg], [libjpeg libexif], [libjpeg-dev and libexif-dev], [JPEG input])
SS_OPTIONAL([TIFF], [tiff], [libtiff-4 >= 4.5], [libtiff-dev], [TIFF input])
SS_OPTIONAL([MATIO], [matio], [matio], [libmatio-dev], [MATLAB 5 to 7 input])
SS_OPTIONAL([STB], [stb], [stb], [libstb-dev], [BMP input])
SS_OPTIONAL([ZIP], [zip], [libzip], [libzip-dev], [.npz input])
