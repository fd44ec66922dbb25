"""There is no wheel of tf2's messages, so one transform stands in for a list of them."""

from geometry_msgs.msg import TransformStamped as TFMessage

TFMessage.transforms = property(lambda self: [self])
