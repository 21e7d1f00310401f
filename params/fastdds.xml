<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS announces a node every 3 s, and a node that starts later often has to wait for that. With this profile
     the wait is 0.2 s. Name it in FASTRTPS_DEFAULT_PROFILES_FILE for the robot's drivers and for both nodes. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="quick_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>200000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
