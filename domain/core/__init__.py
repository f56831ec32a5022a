"""What every subject uses: actions, events, state, money, the calendar and errors."""
