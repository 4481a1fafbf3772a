"""Pose estimation and tracking: from video frames to a series of body landmarks."""
