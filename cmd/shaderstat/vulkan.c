//go:build cgo && vulkan

#include <string.h>
#include <vulkan/vulkan.h>

#define TRY(function, ...) \
    if (function(__VA_ARGS__) < 0) return #function

static const char *openNullDevice(VkDevice *device) {
    VkInstance instance;
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo instanceInfo = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    TRY(vkCreateInstance, &instanceInfo, NULL, &instance);

    VkPhysicalDevice all[16];
    uint32_t count = 16;
    TRY(vkEnumeratePhysicalDevices, instance, &count, all);
    for (uint32_t i = 0; i < count; i++) {
        VkPhysicalDeviceProperties properties;
        vkGetPhysicalDeviceProperties(all[i], &properties);
        if (!strstr(properties.deviceName, "RADV")) continue;

        const float priority = 1;
        const char *extension = VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME;
        VkPhysicalDeviceFeatures features = {.shaderFloat64 = VK_TRUE};
        VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR reports = {
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR, .pipelineExecutableInfo = VK_TRUE};
        VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
        VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &reports, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue,
                                   .enabledExtensionCount = 1, .ppEnabledExtensionNames = &extension, .pEnabledFeatures = &features};
        TRY(vkCreateDevice, all[i], &info, NULL, device);
        return NULL;
    }
    return "finding Mesa's RADV driver (Debian: mesa-vulkan-drivers)";
}

// Set 0 holds the storage blocks, and set 1 the uniforms.
static const char *makeLayout(VkDevice device, VkPipelineLayout *layout) {
    enum { blocks = 32 };
    VkDescriptorSetLayoutBinding storage[blocks], uniforms = {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT};
    for (uint32_t i = 0; i < blocks; i++)
        storage[i] = (VkDescriptorSetLayoutBinding){i, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT};
    VkDescriptorSetLayout sets[2];
    for (int i = 0; i < 2; i++) {
        VkDescriptorSetLayoutCreateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = i ? 1 : blocks,
                                               .pBindings = i ? &uniforms : storage};
        TRY(vkCreateDescriptorSetLayout, device, &set, NULL, &sets[i]);
    }
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 2, .pSetLayouts = sets};
    TRY(vkCreatePipelineLayout, device, &info, NULL, layout);
    return NULL;
}

// Returns the step that failed, or NULL. The objects live until the tool exits.
const char *pipelineStatistics(const void *code, size_t bytes, VkPipelineExecutableStatisticKHR *found, uint32_t *count) {
    static VkDevice device;
    VkPipelineLayout layout;
    const char *failed;
    if ((!device && (failed = openNullDevice(&device))) || (failed = makeLayout(device, &layout))) return failed;

    VkShaderModule module;
    VkShaderModuleCreateInfo moduleInfo = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = bytes, .pCode = code};
    TRY(vkCreateShaderModule, device, &moduleInfo, NULL, &module);

    VkPipeline pipeline;
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .flags = VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR, .layout = layout,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module, .pName = "main"}};
    TRY(vkCreateComputePipelines, device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);

    PFN_vkGetPipelineExecutableStatisticsKHR getStatistics =
        (PFN_vkGetPipelineExecutableStatisticsKHR)vkGetDeviceProcAddr(device, "vkGetPipelineExecutableStatisticsKHR");
    VkPipelineExecutableInfoKHR executable = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, .pipeline = pipeline};
    for (uint32_t i = 0; i < *count; i++) found[i].sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR;
    TRY(getStatistics, device, &executable, count, found);
    return NULL;
}
