-- Wireshark dissectors for wale's protocols: alpha, sstp, udp flows, and RATCP's TCP option.
--
--   wireshark -X lua_script:wale.lua runs/ID/HOST.pcap

-- A layout lists a message's fields in order: name, bytes, label.
local alpha_data = {
    { "sequence", 4, "Sequence number" },
    { "serial", 4, "Serial" },
    { "sent_us", 4, "Sent at (µs)" },
}
local alpha_control = {
    { "number", 4, "Control number" },
    { "sent_us", 4, "Sent at (µs)" },
    { "cycle", 4, "Cycle" },
    { "packet_size", 2, "Packet size" },
    { "flows", 2, "Active flows" },
    { "rate", 4, "Link rate (bytes/s)" },
    { "share", 4, "Fair share (bytes/s)" },
    { "q_high", 4, "Q_high (packets)" },
    { "q_goal", 4, "Q_goal (packets)" },
}
local alpha_report = {
    { "missing", 4, "Lowest missing sequence number" },
    { "highest_serial", 4, "Highest serial" },
    { "data_sent_us", 4, "That packet was sent at (µs)" },
    { "held_us", 4, "It arrived this long ago (µs)" },
}
local alpha_sequel = {
    { "number", 4, "Control number" },
    { "first", 4, "First sequence number of this part" },
    { "highest_serial", 4, "Highest serial" },
}
local sstp_shipment = {
    { "shipment", 4, "Shipment number" },
    { "segment", 4, "Segment" },
    { "packet", 2, "Packet" },
    { "sent_us", 4, "Sent at (µs)" },
    { "began_us", 4, "Segment first sent at (µs)" },
    { "rtt_us", 4, "Smoothed RTT (µs)" },
}
local sstp_control = {
    { "number", 4, "Control number" },
    { "segment", 4, "Segment" },
    { "lowest", 4, "Lowest segment of the window" },
    { "limit", 4, "Highest segment of the window" },
    { "echo_us", 4, "Echoed time, plus the time held (µs)" },
}
local datagram = {
    { "offset", 8, "Offset in the stream" },
    { "sent_ns", 8, "Sent at (ns)" },
}

local function declare(prefix, fields, layouts)
    local types = { [2] = ProtoField.uint16, [4] = ProtoField.uint32, [8] = ProtoField.uint64 }
    for _, layout in ipairs(layouts) do
        for _, field in ipairs(layout) do
            local name, size, label = field[1], field[2], field[3]
            fields[name] = fields[name] or types[size](prefix .. "." .. name, label)
        end
    end
    return fields
end

-- Adds the fields that were captured, and returns the offset after the layout.
local function add_fields(tree, buffer, offset, fields, layout)
    for _, field in ipairs(layout) do
        local name, size = field[1], field[2]
        if offset + size <= buffer:len() then
            tree:add(fields[name], buffer(offset, size))
        end
        offset = offset + size
    end
    return offset
end

local function add_rest(tree, buffer, offset, field)
    if offset < buffer:len() then
        tree:add(field, buffer(offset))
    end
end

local DATA, PROBE, CONTROL, FEEDBACK, SEQUEL = 1, 2, 3, 4, 5
local kinds = { [DATA] = "Data", [PROBE] = "Probe", [CONTROL] = "Control", [FEEDBACK] = "Feedback", [SEQUEL] = "Sequel" }
local alpha = Proto("wale_alpha", "wale alpha-control")
local alpha_fields = declare("wale_alpha", {
    kind = ProtoField.uint8("wale_alpha.kind", "Kind", base.DEC, kinds),
    cn = ProtoField.bool("wale_alpha.cn", "CN", 8, nil, 0x01),
    bcn = ProtoField.bool("wale_alpha.bcn", "BCN", 8, nil, 0x02),
    close = ProtoField.bool("wale_alpha.close", "Close", 8, nil, 0x04),
    more = ProtoField.bool("wale_alpha.more", "A sequel follows", 8, nil, 0x08),
    bitmap = ProtoField.bytes("wale_alpha.bitmap", "Received, from the lowest missing on"),
    payload = ProtoField.bytes("wale_alpha.payload", "Payload"),
}, { alpha_data, alpha_control, alpha_report, alpha_sequel })
alpha.fields = alpha_fields

alpha:register_heuristic("udp", function(buffer, packet, root)
    if buffer:len() < 16 or buffer(0, 2):uint() ~= 0xa1fa or not kinds[buffer(2, 1):uint()] then
        return false
    end
    local kind, tree = buffer(2, 1):uint(), root:add(alpha, buffer())
    local info = kinds[kind] .. " " .. buffer(4, 4):uint()
    tree:add(alpha_fields.kind, buffer(2, 1))
    if kind == DATA or kind == PROBE then
        add_rest(tree, buffer, add_fields(tree, buffer, 4, alpha_fields, alpha_data), alpha_fields.payload)
    elseif kind == SEQUEL then
        tree:add(alpha_fields.more, buffer(3, 1))
        add_rest(tree, buffer, add_fields(tree, buffer, 4, alpha_fields, alpha_sequel), alpha_fields.bitmap)
    else
        for bit, name in ipairs({ "cn", "bcn", "close", "more" }) do
            tree:add(alpha_fields[name], buffer(3, 1))
            if buffer(3, 1):bitfield(8 - bit, 1) == 1 then
                info = info .. " [" .. name:upper() .. "]"
            end
        end
        local offset = add_fields(tree, buffer, 4, alpha_fields, alpha_control)
        if kind == FEEDBACK then
            add_rest(tree, buffer, add_fields(tree, buffer, offset, alpha_fields, alpha_report), alpha_fields.bitmap)
        end
    end
    packet.cols.protocol, packet.cols.info = "alpha", info
    return true
end)

local PACK = 3
local sstp_kinds = { [0] = "Data", "Keep-alive", "EndStream", "PACK", "SNAK" }
local sstp = Proto("wale_sstp", "wale SSTP")
local sstp_fields = declare("wale_sstp", {
    kind = ProtoField.uint8("wale_sstp.kind", "Kind", base.DEC, sstp_kinds),
    echo = ProtoField.bool("wale_sstp.echo", "Echo is valid", 8, nil, 0x01),
    ended = ProtoField.bool("wale_sstp.ended", "End of stream is known", 8, nil, 0x02),
    bitmap = ProtoField.bytes("wale_sstp.bitmap", "Packets held; a zero bit asks for one"),
    payload = ProtoField.bytes("wale_sstp.payload", "Payload"),
}, { sstp_shipment, sstp_control })
sstp.fields = sstp_fields

sstp:register_heuristic("udp", function(buffer, packet, root)
    if buffer:len() < 24 or buffer(0, 2):uint() ~= 0x5354 or not sstp_kinds[buffer(2, 1):uint()] then
        return false
    end
    local kind, tree = buffer(2, 1):uint(), root:add(sstp, buffer())
    local info = sstp_kinds[kind] .. " " .. buffer(8, 4):uint()
    tree:add(sstp_fields.kind, buffer(2, 1))
    if kind < PACK then
        add_rest(tree, buffer, add_fields(tree, buffer, 4, sstp_fields, sstp_shipment), sstp_fields.payload)
        info = info .. "." .. buffer(12, 2):uint() .. " Shipment=" .. buffer(4, 4):uint()
    else
        tree:add(sstp_fields.echo, buffer(3, 1))
        tree:add(sstp_fields.ended, buffer(3, 1))
        add_rest(tree, buffer, add_fields(tree, buffer, 4, sstp_fields, sstp_control), sstp_fields.bitmap)
        info = info .. " Window=" .. buffer(12, 4):uint() .. "-" .. buffer(16, 4):uint()
    end
    packet.cols.protocol, packet.cols.info = "SSTP", info
    return true
end)

local udp = Proto("wale_udp", "wale udp flow")
local udp_fields = declare("wale_udp", { payload = ProtoField.bytes("wale_udp.payload", "Payload") }, { datagram })
udp.fields = udp_fields

-- These have no magic number. Both ends have the flow's port, and the offset's top bytes are zero.
udp:register_heuristic("udp", function(buffer, packet, root)
    local port = packet.dst_port
    if buffer:len() < 16 or port ~= packet.src_port or port < 50001 or port > 60000 or buffer(0, 2):uint() ~= 0 then
        return false
    end
    local tree = root:add(udp, buffer())
    add_rest(tree, buffer, add_fields(tree, buffer, 0, udp_fields, datagram), udp_fields.payload)
    packet.cols.protocol, packet.cols.info = "wale udp", "Offset " .. tostring(buffer(0, 8):uint64())
    return true
end)

local ratcp = Proto("wale_ratcp", "wale RATCP option")
local ratcp_rate = ProtoField.uint32("wale_ratcp.rate", "Fair rate (bytes/s)")
local ratcp_request = ProtoField.none("wale_ratcp.request", "Asks routers for the fair rate")
ratcp.fields = { ratcp_rate, ratcp_request }
local tcp_options, tcp_flags = Field.new("tcp.options"), Field.new("tcp.flags")

-- Other experiments share option 253, so this reads it after Wireshark has, and takes nothing over.
function ratcp.dissector(_, packet, root)
    local options, offset = tcp_options() and tcp_options().range, 0
    while options and offset + 8 <= options:len() and options(offset, 1):uint() ~= 0 do
        if options(offset, 4):uint() == 0xfd085241 then
            local tree, rate = root:add(ratcp, options(offset, 8)), options(offset + 4, 4)
            if math.floor(tcp_flags().value / 2) % 2 == 1 then
                tree:add(ratcp_request, rate)
            else
                tree:add(ratcp_rate, rate)
                packet.cols.info:append(string.format(" RATCP=%.3fMbit/s", rate:uint() * 8 / 1e6))
            end
            return
        end
        offset = offset + (options(offset, 1):uint() == 1 and 1 or math.max(options(offset + 1, 1):uint(), 2))
    end
end
register_postdissector(ratcp)
