"""The controllers, their shifts and their office."""
