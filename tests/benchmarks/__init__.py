"""The device runs inside this process, which is therefore set up as the service's own is."""

from stepwell.cli import tune

tune()
