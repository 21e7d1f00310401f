# The field of tf2_msgs/TFMessage, which has no wheel.
geometry_msgs/TransformStamped[] transforms
