"""`chirpdft measure`"""

from functools import partial
from typing import Any

from chirpdft.api.measure import HARMONICS, measure
from chirpdft.cli import options
from chirpdft.cli.declaring import analysis, run
from chirpdft.cli.job import Job
from chirpdft.cli.request import Request
from chirpdft.display.pages.distortion import MEASURE
from chirpdft.writing.documents import RECORDS


@analysis(
    "measure",
    RECORDS,
    options.option(
        "--harmonics",
        HARMONICS,
        "The highest order that counts as distortion.",
        default=10,
        show_default=True,
        metavar="N",
    ),
    options.band("Look for the tone, its harmonics and the noise only here."),
    options.log_frequency,
)
def command(request: Request, **settings: Any) -> None:
    """Distortion and noise of a steady tone.

    THD, THD+N, SNR, SINAD, SFDR and ENOB, from a sine fit. The tone need not sit on a bin.

    \b
    Examples:
      chirpdft measure tone.wav
      chirpdft measure adc.csv --start 0.1 --band 20:20k --harmonics 5
    """
    job = Job(partial(measure, **settings))
    run(request, job, MEASURE)
