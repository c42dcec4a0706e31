"""nbval compares text. Pictures are checked through their numbers and in the browser."""


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += (
            "text/html",
            "text/latex",
            "image/svg+xml",
            "application/vnd.plotly.v1+json",
        )
