"""From a user's questions to answers: checks, batches, and stores larger than memory."""
