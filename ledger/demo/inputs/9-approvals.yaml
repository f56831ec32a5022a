# A second person records this file. The proposal close-november is left for you to answer.
- {action: approve, at: 2025-12-07, proposal: final-fixed-price}
- {action: approve, at: 2025-12-07, proposal: controls-off}
