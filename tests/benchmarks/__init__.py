"""The device runs inside this process, which is therefore set up as the service's own is."""

from stepwell._process import tune

tune()
