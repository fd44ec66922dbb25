"""A driver for any differential ROS 2 robot with a laser scanner, through rclpy."""
