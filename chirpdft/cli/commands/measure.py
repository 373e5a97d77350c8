"""`chirpdft measure`"""

import math
from functools import partial

import click

from chirpdft import limits
from chirpdft.analysis import distortion, spectrum
from chirpdft.analysis.distortion import Distortion
from chirpdft.analysis.grid import Band, decibels, power_decibels
from chirpdft.cli import jobs, options, reports
from chirpdft.cli.jobs import Outcome, Targets
from chirpdft.cli.running import Request, analysis
from chirpdft.display.charts import Mark
from chirpdft.display.pages.tones import MEASURE
from chirpdft.display.wording import Report, Words
from chirpdft.errors import UsageError
from chirpdft.io import results
from chirpdft.io.stream import Stream

FIGURES = (
    "frequency",
    "amplitude",
    "db",
    "thd_db",
    "thd_n_db",
    "snr_db",
    "sinad_db",
    "sfdr_db",
    "enob",
)


@analysis(
    "measure",
    options.RECORDS,
    options.option(
        "--harmonics",
        click.IntRange(2, 100),
        "The highest order that counts as distortion.",
        default=10,
        show_default=True,
        metavar="N",
    ),
    options.band("Look for the tone, its harmonics and the noise only here."),
    options.log_frequency,
)
def command(request: Request, harmonics: int, band: Band) -> None:
    """Distortion and noise of a steady tone.

    THD, THD+N, SNR, SINAD, SFDR and ENOB, from a sine fit. The tone need not sit on a bin.

    \b
    Examples:
      chirpdft measure tone.wav
      chirpdft measure adc.csv --start 0.1 --band 20:20k --harmonics 5
    """
    request.run(partial(analyse, harmonics, band), MEASURE)


def analyse(harmonics: int, band: Band, stream: Stream, targets: Targets) -> Outcome:
    if stream.complex:
        raise UsageError("measure takes a real signal. Leave out --iq, or measure I and Q apart.")
    length = stream.length_up_to()
    needed = spectrum.memory(
        reports.grid_of(stream, length), length, len(stream.channels) + 1, distortion.WINDOW
    )
    limits.require(needed, f"Measuring {length:,} samples", limits.SHORTER)
    samples = stream.load()
    grid = reports.grid_of(stream, samples.shape[1], band)
    whole = spectrum.transform(samples, grid, distortion.WINDOW)

    measurements = []
    for channel, name in enumerate(stream.channels):
        found = distortion.measure(whole, channel, samples[channel], harmonics)
        figures = (
            _figures(found, grid.rate) if found else dict.fromkeys(FIGURES) | {"harmonics": []}
        )
        measurements.append({"channel": name} | figures)
        if not found:
            stream.remarks.warnings.append(f"Channel {name} has no dominant tone to measure.")
        elif not found.is_steady:
            stream.remarks.warnings.append(
                f"The tone in channel {name} is not steady, and its wandering counts as noise. "
                "Pick a steady part with --start and --duration."
            )
    report = {
        "input": jobs.about(stream),
        "band": reports.band_of(grid),
        "measurements": measurements,
    }
    fields = reports.facts(report, "band", "measurements")
    result = results.records("measurements", fields, ("channel", *FIGURES))
    return Outcome(
        report, result, reports.spectrum_curves(report, whole.amplitudes, grid, _marks(report))
    )


def _figures(found: Distortion, rate: float) -> Report:
    tone, harmonic_power = found.fundamental, math.fsum(line.power for line in found.harmonics)

    def relative(power: float) -> float:
        return float(power_decibels(power / tone.power))

    sinad = -relative(harmonic_power + found.noise)
    return {
        "frequency": tone.frequency,
        **reports.level(tone.amplitude),
        "thd_db": relative(harmonic_power) if found.harmonics else None,
        "thd_n_db": -sinad,
        "snr_db": -relative(found.noise),
        "sinad_db": sinad,
        "sfdr_db": -float(decibels(found.spur / tone.amplitude)),
        "enob": (sinad - 10 * math.log10(1.5)) / (20 * math.log10(2)),
        "harmonics": [
            {"order": line.order, "frequency": line.frequency}
            | reports.level(line.amplitude)
            | {"dbc": relative(line.power), "aliased": line.order * tone.frequency > rate / 2}
            for line in found.harmonics
        ],
    }


def _marks(report: Report) -> list[Mark]:
    for found in (each for each in report["measurements"] if each["frequency"] is not None):
        tone = Mark(found["frequency"], found["db"], Words(report).frequency(found["frequency"]))
        lines = reports.strongest_first(found["harmonics"])[: reports.MOST_MARKS]
        return [tone, *(Mark(h["frequency"], h["db"], f"H{h['order']}") for h in lines)]
    return []
