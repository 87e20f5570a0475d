"""Readings over time: many stamps reconciled at once, and pooled to judge each meter."""
