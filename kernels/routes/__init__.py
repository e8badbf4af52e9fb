"""Routes in bulk: their vertices, their links, their replacement distances, and whole rows."""
