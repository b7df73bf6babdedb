import subprocess
import sys

IN_A_FRESH_PROCESS = """
import io, sys
from matplotlib.figure import Figure
from matplotlib.image import imread
from epipipe import fit_sir, integrate_system, plot_fit

rows = integrate_system(995, 5, 0, 0.4, 0.1, 0.05, 1200, 40, method="rk4")
figure = plot_fit(fit_sir(dict(zip(["time", *"SIR"], rows.T))))
assert isinstance(figure, Figure)
picture = imread(io.BytesIO(figure._repr_png_()))  # IPython calls this on a cell's last value
assert picture.shape[1] == figure.bbox.width and picture.std() > 0
assert not {"matplotlib.pyplot", "IPython", "tkinter"} & set(sys.modules)
"""


def test_the_figure_offers_a_notebook_its_picture_without_pyplot():
    subprocess.run([sys.executable, "-c", IN_A_FRESH_PROCESS], check=True)
