function mpc = line
% One line of 150 MW: room for F's 50 Grandfathered TCCs and the 100 Residual TCCs.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 345 1 1.1 0.9;
  2 1 0 0 0 0 1 1 0 345 1 1.1 0.9;
];
mpc.branch = [
  1 2 0 0.1 0 150 0 0 0 0 1 -360 360;
];
