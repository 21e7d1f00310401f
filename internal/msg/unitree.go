package msg

// The messages of unitree_go. They have every field, since their CRC covers them all.
type (
	LowCmd struct {
		Head                    [2]uint8
		LevelFlag, FrameReserve uint8
		SN, Version             [2]uint32
		Bandwidth               uint16
		MotorCmd                [20]MotorCmd
		BmsCmd                  BmsCmd
		WirelessRemote          [40]uint8
		LED                     [12]uint8
		Fan                     [2]uint8
		GPIO                    uint8
		Reserve, CRC            uint32
	}
	MotorCmd struct {
		Mode               uint8
		Q, Dq, Tau, Kp, Kd float32
		Reserve            [3]uint32
	}
	BmsCmd struct {
		Off     uint8
		Reserve [3]uint8
	}

	LowState struct {
		Head                             [2]uint8
		LevelFlag, FrameReserve          uint8
		SN, Version                      [2]uint32
		Bandwidth                        uint16
		IMUState                         IMUState
		MotorState                       [20]MotorState
		BmsState                         BmsState
		FootForce, FootForceEst          [4]int16
		Tick                             uint32
		WirelessRemote                   [40]uint8
		BitFlag                          uint8
		AdcReel                          float32
		TemperatureNtc1, TemperatureNtc2 int8
		PowerV, PowerA                   float32
		FanFrequency                     [4]uint16
		Reserve, CRC                     uint32
	}
	IMUState struct {
		Quaternion                    [4]float32
		Gyroscope, Accelerometer, RPY [3]float32
		Temperature                   int8
	}
	MotorState struct {
		Mode                                    uint8
		Q, Dq, Ddq, TauEst, QRaw, DqRaw, DdqRaw float32
		Temperature                             int8
		Lost                                    uint32
		Reserve                                 [2]uint32
	}
	BmsState struct {
		VersionHigh, VersionLow, Status, SOC uint8
		Current                              int32
		Cycle                                uint16
		BqNtc, McuNtc                        [2]int8
		CellVol                              [15]uint16
	}
)

// The messages of unitree_api, which Unitree's services take and give on a pair of topics.
type (
	UnitreeRequest struct {
		Header struct{ Identity UnitreeIdentity }
	}
	UnitreeResponse struct {
		Header struct {
			Identity UnitreeIdentity
			Status   struct{ Code int32 }
		}
		Data string
	}
	// UnitreeIdentity has a number that the answer repeats, and that of the function called.
	UnitreeIdentity struct{ ID, APIID int64 }
)

func (LowCmd) ROSType() string          { return "unitree_go/msg/LowCmd" }
func (LowState) ROSType() string        { return "unitree_go/msg/LowState" }
func (UnitreeRequest) ROSType() string  { return "unitree_api/msg/Request" }
func (UnitreeResponse) ROSType() string { return "unitree_api/msg/Response" }
