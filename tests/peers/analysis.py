"""src/analysis, called through ctypes. Samples are float32 arrays, and labels int32."""

import ctypes as c

import numpy as np


class Points(c.Structure):
    _fields_ = [("values", c.c_void_p), ("count", c.c_size_t), ("dimensions", c.c_size_t)]


class Shape(c.Structure):
    _fields_ = [
        ("rows", c.c_size_t),
        ("columns", c.c_size_t),
        ("torus", c.c_bool),
        ("hexagonal", c.c_bool),
    ]


class Annealing(c.Structure):
    _fields_ = [("rates", c.c_double * 2), ("ranges", c.c_double * 2), ("steps", c.c_size_t)]


class Pca(c.Structure):
    _fields_ = [("mean", c.c_void_p), ("axes", c.c_void_p * 2), ("explained", c.c_double * 2)]


class Error(c.Structure):
    _fields_ = [("status", c.c_int), ("message", c.c_char * 1024)]


def points(array):
    assert array.dtype == np.float32 and array.flags.c_contiguous
    return Points(array.ctypes.data, *array.shape)


def to_c(argument):
    if isinstance(argument, np.ndarray):
        assert argument.flags.c_contiguous
        return argument.ctypes.data_as(c.c_void_p)
    return c.c_uint64(argument) if isinstance(argument, int) else argument


class Analysis:
    def __init__(self, build_dir):
        self.module = c.CDLL(build_dir / "tests/peers/.libs/analysis.so")

    def call(self, name, result, *arguments):
        arguments = [to_c(argument) for argument in arguments]
        function = c.CFUNCTYPE(result)(c.c_void_p.in_dll(self.module, name).value)
        return function(*arguments)

    def run(self, name, *arguments):
        error = Error()
        assert self.call(name, c.c_bool, *arguments, c.byref(error)), error.message

    def figure(self, name, samples, codebook, *arguments):
        value = c.c_double()
        self.run(name, points(samples), points(codebook), *arguments, c.byref(value))
        return value.value

    def codebook(self, name, samples, codewords, *arguments):
        codebook = np.empty((codewords, samples.shape[1]), np.float32)
        self.run(name, points(samples), *arguments, codebook, None)  # no watch
        return codebook

    def nearest(self, samples, codebook, metric="euclidean"):
        nearest = np.empty(len(samples), np.int32)
        norm = ["euclidean", "manhattan"].index(metric)
        self.run("nearest_codewords", points(samples), points(codebook), norm, 1, nearest)
        return nearest

    def rms(self, samples, codebook):
        return self.figure("mean_rms", samples, codebook, self.nearest(samples, codebook))

    def kmeans(self, samples, codewords, seed, threads=1):
        return self.codebook("kmeans", samples, codewords, codewords, seed, threads)

    def neural_gas(self, samples, codewords, seed):
        annealing = self.call("neural_gas_annealing", Annealing, len(samples))
        return self.codebook("neural_gas", samples, codewords, codewords, annealing, seed)

    def kohonen(self, samples, shape, seed):
        annealing = self.call("kohonen_annealing", Annealing, shape)
        return self.codebook("kohonen", samples, shape.rows * shape.columns, shape, annealing, seed)
