# The fields of unitree_go/BmsCmd, which has no wheel.
uint8 off
uint8[3] reserve
