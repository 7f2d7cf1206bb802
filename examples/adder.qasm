// Adds a = 1 to b = 3 with a ripple of carries. The sum reads 100.
OPENQASM 2.0;
include "qelib1.inc";
gate carry c,b,a { cx a,b; cx a,c; ccx c,b,a; }
gate uncarry c,b,a { ccx c,b,a; cx a,c; cx c,b; }
qreg zero[1];
qreg a[2];
qreg b[2];
qreg overflow[1];
creg total[3];
x a[0];
x b;
carry zero[0],b[0],a[0];
carry a[0],b[1],a[1];
cx a[1],overflow[0];
uncarry a[0],b[1],a[1];
uncarry zero[0],b[0],a[0];
measure b[0] -> total[0];
measure b[1] -> total[1];
measure overflow[0] -> total[2];
