//! The types of the messages and parameters in use.

pub mod message {
    pub const GET_READER_CAPABILITIES: u16 = 1;
    pub const GET_READER_CONFIG: u16 = 2;
    pub const SET_READER_CONFIG: u16 = 3;
    pub const CLOSE_CONNECTION_RESPONSE: u16 = 4;
    pub const CLOSE_CONNECTION: u16 = 14;
    pub const ADD_ROSPEC: u16 = 20;
    pub const DELETE_ROSPEC: u16 = 21;
    pub const START_ROSPEC: u16 = 22;
    pub const STOP_ROSPEC: u16 = 23;
    pub const ENABLE_ROSPEC: u16 = 24;
    pub const DISABLE_ROSPEC: u16 = 25;
    pub const GET_ROSPECS: u16 = 26;
    pub const DELETE_ACCESSSPEC: u16 = 41;
    pub const DISABLE_ACCESSSPEC: u16 = 43;
    pub const GET_ACCESSSPECS: u16 = 44;
    pub const GET_REPORT: u16 = 60;
    pub const RO_ACCESS_REPORT: u16 = 61;
    pub const KEEPALIVE: u16 = 62;
    pub const READER_EVENT_NOTIFICATION: u16 = 63;
    pub const ENABLE_EVENTS_AND_REPORTS: u16 = 64;
    pub const KEEPALIVE_ACK: u16 = 72;
    pub const ERROR_MESSAGE: u16 = 100;
    pub const CUSTOM_MESSAGE: u16 = 1023;

    /// The type of the response to a request.
    pub fn response_to(request: u16) -> u16 {
        match request {
            CLOSE_CONNECTION => CLOSE_CONNECTION_RESPONSE,
            CUSTOM_MESSAGE => CUSTOM_MESSAGE,
            _ => request + 10,
        }
    }
}

pub mod param {
    pub const ANTENNA_ID: u16 = 1;
    pub const FIRST_SEEN_UTC: u16 = 2;
    pub const FIRST_SEEN_UPTIME: u16 = 3;
    pub const LAST_SEEN_UPTIME: u16 = 5;
    pub const PEAK_RSSI: u16 = 6;
    pub const CHANNEL_INDEX: u16 = 7;
    pub const TAG_SEEN_COUNT: u16 = 8;
    pub const ROSPEC_ID: u16 = 9;
    pub const EPC_96: u16 = 13;
    pub const SPEC_INDEX: u16 = 14;
    pub const UPTIME: u16 = 129;
    pub const GENERAL_DEVICE_CAPABILITIES: u16 = 137;
    pub const RECEIVE_SENSITIVITY_ENTRY: u16 = 139;
    pub const PER_ANTENNA_AIR_PROTOCOL: u16 = 140;
    pub const GPIO_CAPABILITIES: u16 = 141;
    pub const LLRP_CAPABILITIES: u16 = 142;
    pub const REGULATORY_CAPABILITIES: u16 = 143;
    pub const UHF_BAND_CAPABILITIES: u16 = 144;
    pub const TRANSMIT_POWER_ENTRY: u16 = 145;
    pub const FREQUENCY_INFORMATION: u16 = 146;
    pub const FREQUENCY_HOP_TABLE: u16 = 147;
    pub const FIXED_FREQUENCY_TABLE: u16 = 148;
    pub const ROSPEC: u16 = 177;
    pub const RO_BOUNDARY_SPEC: u16 = 178;
    pub const ROSPEC_START_TRIGGER: u16 = 179;
    pub const ROSPEC_STOP_TRIGGER: u16 = 182;
    pub const AI_SPEC: u16 = 183;
    pub const AI_SPEC_STOP_TRIGGER: u16 = 184;
    pub const TAG_OBSERVATION_TRIGGER: u16 = 185;
    pub const INVENTORY_PARAMETER_SPEC: u16 = 186;
    pub const ACCESS_SPEC: u16 = 207;
    pub const IDENTIFICATION: u16 = 218;
    pub const KEEPALIVE_SPEC: u16 = 220;
    pub const ANTENNA_PROPERTIES: u16 = 221;
    pub const ANTENNA_CONFIGURATION: u16 = 222;
    pub const RF_RECEIVER: u16 = 223;
    pub const RF_TRANSMITTER: u16 = 224;
    pub const RO_REPORT_SPEC: u16 = 237;
    pub const TAG_REPORT_CONTENT_SELECTOR: u16 = 238;
    pub const TAG_REPORT_DATA: u16 = 240;
    pub const EPC_DATA: u16 = 241;
    pub const READER_EVENT_NOTIFICATION_SPEC: u16 = 244;
    pub const EVENT_NOTIFICATION_STATE: u16 = 245;
    pub const READER_EVENT_NOTIFICATION_DATA: u16 = 246;
    pub const ROSPEC_EVENT: u16 = 249;
    pub const REPORT_BUFFER_OVERFLOW_EVENT: u16 = 251;
    pub const READER_EXCEPTION_EVENT: u16 = 252;
    pub const AI_SPEC_EVENT: u16 = 254;
    pub const ANTENNA_EVENT: u16 = 255;
    pub const CONNECTION_ATTEMPT_EVENT: u16 = 256;
    pub const CONNECTION_CLOSE_EVENT: u16 = 257;
    pub const LLRP_STATUS: u16 = 287;
    pub const C1G2_LLRP_CAPABILITIES: u16 = 327;
    pub const C1G2_RF_MODE_TABLE: u16 = 328;
    pub const C1G2_RF_MODE_ENTRY: u16 = 329;
    pub const C1G2_INVENTORY_COMMAND: u16 = 330;
    pub const C1G2_FILTER: u16 = 331;
    pub const C1G2_TAG_INVENTORY_MASK: u16 = 332;
    pub const C1G2_STATE_AWARE_FILTER_ACTION: u16 = 333;
    pub const C1G2_STATE_UNAWARE_FILTER_ACTION: u16 = 334;
    pub const C1G2_RF_CONTROL: u16 = 335;
    pub const C1G2_SINGULATION_CONTROL: u16 = 336;
    pub const C1G2_STATE_AWARE_SINGULATION_ACTION: u16 = 337;
    pub const CUSTOM: u16 = 1023;
}

/// Impinj's extensions.
pub mod impinj {
    pub const VENDOR: u32 = 25882;
    /// A message's subtype. That of its response is one more.
    pub const ENABLE_EXTENSIONS: u8 = 21;
    /// A parameter's subtype.
    pub const SEARCH_MODE: u32 = 23;
}
