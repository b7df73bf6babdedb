"""Plots a table that `sir run` or `sir diff` has printed, as in: python plot.py sir.txt"""

import sys

import matplotlib.pyplot as plt
import numpy as np

if __name__ == "__main__":
    t, *counts = np.loadtxt(sys.argv[1], unpack=True)
    for name, count in zip("SIR", counts, strict=True):
        plt.plot(t, count, label=name)
    plt.gca().set(xlabel="Time (days)", ylabel="People")
    plt.legend()
    plt.show()
