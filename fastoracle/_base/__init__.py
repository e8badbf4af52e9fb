"""What every stage needs: errors, limits, memory, options, threads, Arrow and numbers."""
