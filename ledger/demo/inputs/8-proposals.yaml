# With the controls on, whatever corrects, reverses or finalises is proposed by one person and approved by another.
- {action: set_controls, at: 2025-12-06, second_approver: true, buyer_confirms: true}
- action: propose
  at: 2025-12-06
  proposal: final-fixed-price
  reason: Nobody has disputed the award
  actions: [{action: finalize_fixed_price, tcc: FIXED-1}]
- action: propose
  at: 2025-12-06
  proposal: close-november
  reason: November is settled
  actions: [{action: finalize_month, month: 2025-11}]
- action: propose
  at: 2025-12-06
  proposal: controls-off
  reason: One person must be able to try the demo alone
  actions: [{action: set_controls, second_approver: false, buyer_confirms: false}]
