"""How a simulated robot differs from what its mission is told. Every range here is an assumption."""

import math
from dataclasses import dataclass, replace

import numpy as np

from missiontree.hal.spec import RobotSpec, Sensor


@dataclass(frozen=True)
class Roughness:
    """The defaults are a robot that is just as described."""

    dead_speed: float = 0.0  # m/s; a wheel that is asked for less stands still
    command_delay: float | None = None  # s
    delay_jitter: float = 0.0  # s either way
    wheel_base_factor: float = 1.0
    acceleration_factor: float = 1.0
    scan_age: float = 0.0  # s by which a scan is older than its stamp
    lidar_yaw: float = 0.0
    lidar_pitch: float = 0.0  # positive with the forward beam raised
    lidar_noise_floor: float = 0.001  # m
    beams_lost_in_runs: float = 0.0  # a share of each scan, on top of the usual losses
    shaking: float = 0.0  # g; the accelerometer's extra σ while the wheels turn
    averaging: float = 0.0  # s over which the accelerometer averages
    sonar_half_cone: float | None = None
    sonar_incidence: float | None = None
    maze_skew: float = 0.0  # by which a maze's walls are out of square

    @classmethod
    def drawn(cls, seed: int) -> "Roughness":
        rng = np.random.default_rng([seed, 4])
        return cls(
            dead_speed=rng.uniform(0.0, 0.02),
            command_delay=rng.uniform(0.06, 0.25),
            delay_jitter=rng.uniform(0.0, 0.03),
            wheel_base_factor=rng.uniform(0.95, 1.05),
            acceleration_factor=math.exp(rng.uniform(math.log(0.5), math.log(3.0))),
            scan_age=rng.uniform(0.0, 0.2),
            lidar_yaw=math.radians(rng.uniform(-3, 3)),
            lidar_pitch=math.radians(rng.uniform(-1, 1)),
            lidar_noise_floor=rng.uniform(0.001, 0.01),
            beams_lost_in_runs=rng.uniform(0.15, 0.45),
            shaking=rng.uniform(0.0, 0.05),
            averaging=rng.uniform(0.0, 0.45),
            sonar_half_cone=math.radians(rng.uniform(15, 30)),
            sonar_incidence=math.radians(rng.uniform(30, 45)),
            maze_skew=math.radians(rng.uniform(-20, 20)),
        )

    def true_build(self, told: RobotSpec) -> RobotSpec:
        drive = replace(
            told.drive,
            max_wheel_acceleration=told.drive.max_wheel_acceleration * self.acceleration_factor,
            command_delay=self.command_delay or told.drive.command_delay,
        )
        sonar = told.sonar and replace(
            told.sonar,
            half_cone=self.sonar_half_cone or told.sonar.half_cone,
            max_incidence=self.sonar_incidence or told.sonar.max_incidence,
        )
        return replace(told, drive=drive, sonar=sonar)

    def figures(self, told: RobotSpec, in_a_maze: bool) -> dict[str, float]:
        """Those that bear on this robot and course, each with its unit in its name."""
        build = self.true_build(told)
        figures = {
            "dead_speed_mm_s": 1000 * self.dead_speed,
            "command_delay_ms": 1000 * build.drive.command_delay,
            "delay_jitter_ms": 1000 * self.delay_jitter,
            "wheel_base_factor": self.wheel_base_factor,
            "acceleration_factor": self.acceleration_factor,
        }
        if build.lidar:
            figures |= {
                "scan_age_ms": 1000 * self.scan_age,
                "lidar_yaw_deg": math.degrees(self.lidar_yaw),
                "lidar_pitch_deg": math.degrees(self.lidar_pitch),
                "lidar_noise_floor_mm": 1000 * self.lidar_noise_floor,
                "beams_lost_in_runs": self.beams_lost_in_runs,
            }
        if Sensor.ACCELEROMETER in build.sensors:
            figures |= {"shaking_g": self.shaking, "averaging_s": self.averaging}
        if build.sonar:
            figures |= {
                "sonar_half_cone_deg": math.degrees(build.sonar.half_cone),
                "sonar_incidence_deg": math.degrees(build.sonar.max_incidence),
            }
        if in_a_maze:
            figures["maze_skew_deg"] = math.degrees(self.maze_skew)
        return {name: float(f"{value:.3g}") for name, value in figures.items()}


AS_DESCRIBED = Roughness()


def describe_figures(figures: dict[str, float]) -> str:
    return "Rough figures: " + ", ".join(f"{name}={value:g}" for name, value in figures.items()) + "."
