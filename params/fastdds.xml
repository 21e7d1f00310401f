<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS announces a node every 3 s, and a node that starts later often has to wait for that. With this profile
     the wait is 0.2 s. The launch files apply it to what they start. For other nodes, name it in both
     FASTRTPS_DEFAULT_PROFILES_FILE and FASTDDS_DEFAULT_PROFILES_FILE. -->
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
