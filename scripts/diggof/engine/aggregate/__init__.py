"""Tests that sum over a set's inputs."""
